"""Queues beside the port of BuTools in line-solver, at load 0.9."""

import numpy as np
from line_solver.lib.thirdparty.butools.ph import CdfFromME
from line_solver.lib.thirdparty.butools.queues.dfcfs import MAPMAP1
from line_solver.lib.thirdparty.butools.queues.mtfcfs import MMAPPH1FCFS

import exactph as ep
from tests.benchmarks.measure import duration, once, row, side_by_side, within

ROUNDS = 8
TIMES = np.linspace(0, 5, 100)


def dense_rates(random, order, leaving):
    rates = random.integers(1, 10, (order, order))
    np.fill_diagonal(rates, 0)
    np.fill_diagonal(rates, -rates.sum(axis=1) - leaving)
    return rates.tolist()


def dense_ph(random, order):
    weights = random.integers(1, 10, order)
    matrix = dense_rates(random, order, random.integers(1, 10, order))
    return ep.PH([f"{weight}/{weights.sum()}" for weight in weights], matrix)


def dense_map(random, order):
    d1 = random.integers(1, 10, (order, order))
    return ep.MAP(dense_rates(random, order, d1.sum(axis=1)), d1.tolist())


def cf1(random, order):
    weights = random.integers(1, 10, order)
    rates = np.sort(random.integers(10, 1000, order)).tolist()
    return ep.PH.cf1([f"{weight}/{weights.sum()}" for weight in weights], rates)


def models(random, arrivals, service, order):
    queue = ep.Queue(arrivals(random, 10), service(random, order), load="0.9")
    return queue.arrivals, queue.service


def matrices(arrivals, service):
    process = arrivals if isinstance(arrivals, ep.MAP) else ep.MAP.renewal(arrivals)
    arrays = (*process.to_numpy(), np.array(service.alpha, float), np.array(service.matrix, float))
    return [np.matrix(array) for array in arrays]


def by_mmapph1fcfs(d0, d1, beta, s, *wanted):
    return MMAPPH1FCFS([d0, d1], [beta], [s], *wanted)


def by_mapmap1(d0, d1, beta, s, *wanted):
    return MAPMAP1(d0, d1, s, -s.sum(axis=1) * beta, *wanted)


TASKS = {
    "3 moments of the sojourn time": (
        lambda queue: [float(m) for m in queue.sojourn_time().moments(3)],
        ("MMAPPH1FCFS", lambda parts: by_mmapph1fcfs(*parts, "stMoms", 3)),
    ),
    "cdf of the sojourn time at 100 points": (
        lambda queue: queue.sojourn_time().cdf(TIMES),
        ("MMAPPH1FCFS", lambda parts: CdfFromME(*by_mmapph1fcfs(*parts, "stDistrME"), TIMES)),
    ),
    "100 probabilities of the queue length": (
        lambda queue: queue.queue_length().pmf(np.arange(100)),
        ("MAPMAP1", lambda parts: by_mapmap1(*parts, "ncDistr", 100)),
    ),
}


def ten_by_ten(random, name, arrivals):
    for task, (ours, (peer, theirs)) in TASKS.items():
        first, *pairs = (models(random, arrivals, dense_ph, 10) for _ in range(ROUNDS + 1))
        found, known = ours(ep.Queue(*first)), theirs(matrices(*first))
        np.testing.assert_allclose(found, np.ravel(known), rtol=1e-6, atol=1e-12)
        times = side_by_side(
            [
                (lambda pair, ours=ours: ours(ep.Queue(*pair)), pairs),
                (theirs, [matrices(*pair) for pair in pairs]),
            ]
        )
        yield within(f"{name}(10)/PH(10)/1, {task}", times[0], peer, times[1], 1)


def long_service(random, name, arrivals, kind, service):
    def solve(pair):
        wait = ep.Queue(*pair).waiting_time()
        return float(wait.mean()), wait.ppf(0.99)

    time = once(solve, models(random, arrivals, service, 100))
    measure = f"{name}(10)/PH(100)/1, {kind} service, mean and 99% wait"
    return row(measure, duration(time), "", "", "10 s", time < 10)


def run():
    random = np.random.default_rng(0)
    yield from ten_by_ten(random, "PH", dense_ph)
    yield from ten_by_ten(random, "MAP", dense_map)
    yield long_service(random, "PH", dense_ph, "dense", dense_ph)
    yield long_service(random, "MAP", dense_map, "CF1", cf1)
