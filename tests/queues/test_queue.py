import pickle

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from sympy import Rational, sqrt

import exactph as ep
from exactph import MAP, PH, Queue
from exactph.arithmetic.numbers.balls import working_precision
from exactph.queues.laws import QueueLaw
from exactph.queues.riccati import proved_between
from tests.queues.qbd import QBD

BURSTS = MAP.ipp(3, 1, 2)
CORRELATED = MAP(
    [[-5, 1, 0], [0, -2, 1], ["1/2", 0, -1]], [[3, 0, 1], ["1/2", "1/2", 0], [0, "1/4", "1/4"]]
)
CYCLIC = PH(["1/2", "1/2", 0], [[-3, 2, 0], [0, -4, 3], [1, 0, -2]])
MIXED = PH.hyperexponential(["1/4", "3/4"], [1, 7])
PAIRS = {
    "Erlang both": (PH.erlang(4, 1), PH.erlang(5, 1)),
    "cyclic gaps": (CYCLIC, MIXED),
    "correlated": (CORRELATED, CYCLIC),
    "equal phases": (BURSTS + BURSTS, PH.hyperexponential(["1/2", "1/2"], [2, 2])),
    "unused phase": (MIXED, PH([0, 1, 0], [[-1, 1, 0], [0, -2, 1], [0, 0, -3]])),
    "irrational": (ep.match([1, 3, 20]), ep.match([1, "3/2", "31/10"], order="any")),
}


def laws(queue):
    return [
        queue.waiting_time(),
        queue.sojourn_time(),
        queue.queue_length(),
        queue.queue_length(True),
    ]


def test_short_values_are_exact():
    queue = Queue(PH.erlang(2, 2), PH.exponential(2))
    assert queue.waiting_time().mean() == (sqrt(5) - 1) / 4
    assert queue.queue_length().mean() == (sqrt(5) + 1) / 4
    assert queue.sojourn_time() == PH.exponential(sqrt(5) - 1)


def test_short_values_with_cyclic_gaps_keep_the_law_of_little():
    queue = Queue(PH([1, 0], [[-2, 2], [1, -3]]), PH.exponential(2))
    mean = queue.queue_length().mean()
    assert mean.has(sympy.Pow)
    assert sympy.expand(mean - queue.arrival_rate * queue.sojourn_time().mean()) == 0


@pytest.mark.parametrize(
    "arrivals",
    [2, PH.exponential(2), PH.coxian([4, 2], ["1/2"]), MAP.mmpp([[-1, 1], [2, -2]], [2, 2])],
)
def test_poisson_arrivals_give_the_mean_of_pollaczek_and_khinchine(arrivals):
    assert Queue(arrivals, MIXED).waiting_time().mean() == MIXED.moment(2) / (1 - 2 * MIXED.mean())


@pytest.mark.parametrize("load", ["1e-6", "1/2", "0.999", "0.99999999999999999999"])
def test_digits_agree_with_the_root_of_the_gi_m_1_queue(load):
    wait = Queue(PH.erlang(5, 1), PH.exponential(1), load=load).waiting_time()
    with mpmath.workdps(150):
        rate = 5 * mpmath.mpf(load)
        start = 1 if rate < 1 else 2 * (1 - rate / 5)
        decay = mpmath.findroot(
            lambda x: (1 - (rate / (rate + x)) ** 5) / x - 1, (start, start * 0.9)
        )
        assert abs(wait.sf(3, digits=50) / (1 - decay) / mpmath.exp(-3 * decay) - 1) < 1e-49
        assert (
            abs(wait.isf("1e-40", digits=50) * decay / mpmath.log(10**40 * (1 - decay)) - 1) < 1e-49
        )
        assert abs(mpmath.mpf(wait.mean().evalf(60)) * decay / (1 - decay) - 1) < 1e-55


def test_a_known_mean_with_bursts():
    assert str(Queue(BURSTS, PH.erlang(2, 6)).queue_length().mean().evalf(12)) == "2.17449209049"


@pytest.mark.parametrize("load", ["0.3", "0.999"])
@pytest.mark.parametrize("name", PAIRS)
def test_the_laws_agree_with_a_quasi_birth_death_process(name, load):
    queue = Queue(*PAIRS[name], load=load)
    arrivals = queue.arrivals if isinstance(queue.arrivals, MAP) else MAP.renewal(queue.arrivals)
    known = QBD(arrivals, queue.service)
    wait, stay, length, waiting = laws(queue)
    close = {"rel": 1e-7}
    assert length.mass_at_zero == 1 - Rational(load)
    assert length.sf([0, 1, 7]) == pytest.approx([known.sf(k) for k in (0, 1, 7)], **close)
    assert waiting.sf(2) == pytest.approx(known.sf(3), **close)
    assert [float(length.mean()), length.loss(0)] == pytest.approx([known.mean()] * 2, **close)
    assert float(waiting.mean()) == pytest.approx(known.mean() - float(load), **close)
    for x in (Rational(1, 100), 2):
        transform = known.waiting_transform(float(x))
        assert float(wait.laplace(x)) == pytest.approx(transform, **close)
        assert float(stay.laplace(x) / queue.service.laplace(x)) == pytest.approx(
            transform, **close
        )
    assert float(wait.moment(2)) == pytest.approx(2 * wait.loss(0, order=2))
    assert float(length.moment(2)) == pytest.approx(2 * length.loss(0, order=2) + known.mean())


@pytest.mark.parametrize(
    ("arrivals", "service"),
    [
        (PH(["3/5", 0], [[-2, 2], [0, -2]]), PH(["1/4", "1/2"], [[-2, 1], [0, -5]])),
        (PH(["1/2"], [[-1]]), PH.erlang(3, 1)),
        (CORRELATED, PH(["1/2", 0], [[-2, 2], [0, -2]])),
    ],
    ids=["both", "batches", "service"],
)
def test_mass_at_zero_agrees_with_simulation(arrivals, service):
    queue, size = Queue(arrivals, service, load="1/2"), 200_000
    source = queue.arrivals
    gaps = source.simulate(size, 1).gaps if isinstance(source, MAP) else source.rvs(size, 1)
    work = service.rvs(size, 2)
    walk = np.append(0, np.cumsum(work[:-1] - gaps[1:]))
    waits, times = walk - np.minimum.accumulate(walk), np.cumsum(gaps)
    moments = np.linspace(0, times[-1], size)
    lengths = np.searchsorted(times, moments) - np.searchsorted(
        np.sort(times + waits + work), moments
    )
    for law, seen in zip(laws(queue), [waits, waits + work, lengths, lengths - 1], strict=True):
        points = [1e-9, 0.3, 1, 2]
        assert law.sf(points) == pytest.approx([np.mean(seen > x) for x in points], abs=0.008)
        assert float(law.mean()) == pytest.approx(law.loss(0))


@pytest.mark.parametrize("rates", [[1, 3], ["1e-20", "1e20"], ["1e-400", "3e-400"]])
def test_the_general_method_agrees_with_the_closed_forms_on_any_time_scales(rates):
    known = ep.MPH1(PH.hyperexponential(["1/2", "1/2"], rates), load="0.9")
    rate = known.arrival_rate
    poisson = MAP.mmpp([[-rate, rate], [2 * rate, -2 * rate]], [rate, rate])
    for law, kind in zip(laws(known), [(0, 0), (0, 1), (1, 1), (1, 0)], strict=True):
        found = type(law)._deferred(QueueLaw(poisson, known.service, *kind))
        assert abs(found.moment(3).evalf(40) / law.moment(3) - 1) < 1e-38


def test_only_a_true_bracket_is_proved():
    passage = Queue(CORRELATED, MIXED, load="0.9")._passage
    x = np.array([ball.mid() for ball in passage.enclosures(100)]).reshape(3, -1)
    with working_precision(200):
        fluid, step = passage.fluid(200), passage._in_floats.correction(x * 0 + 1) * arb(2) ** -40
        assert proved_between(fluid, x - step, x + step) is not None
        assert proved_between(fluid, x + step, x + 2 * step) is None
        assert proved_between(fluid, x - 2 * step, x - step) is None


@pytest.mark.parametrize(
    "pair", [(BURSTS, MIXED), (CYCLIC, MIXED), (PH.erlang(2, 1), PH.exponential(1))]
)
def test_the_laws_are_saved_and_pickled(pair, tmp_path):
    for law in laws(Queue(*pair, load="1/2")):
        ep.save(law, tmp_path / "law.json")
        for copy in (ep.load(tmp_path / "law.json"), pickle.loads(pickle.dumps(law))):
            assert copy == law
            assert copy.var().evalf(30) == law.var().evalf(30)
            assert copy.sf(2) == pytest.approx(law.sf(2), rel=1e-14)


def test_the_transform_in_a_symbol():
    s = sympy.Symbol("s")
    for law in laws(Queue(CYCLIC, MIXED, load="1/2"))[:2]:
        assert float(law.laplace(s).subs(s, 2)) == pytest.approx(float(law.laplace(2)))
        assert law.mgf(100) == sympy.oo


def test_the_laws_take_part_in_closure_operations():
    wait = Queue(CORRELATED, CYCLIC, load="0.9").waiting_time()
    impatient = ep.minimum(wait, PH.exponential(1))
    assert float(impatient.mean()) == pytest.approx(float(1 - wait.laplace(1)))
    assert float(wait.residual(0).mean()) == pytest.approx(float(wait.mean()) / wait.sf(0))
    assert float(wait.equilibrium().mean()) == pytest.approx(wait.loss(0, order=2) / wait.loss(0))


def test_a_fit_stands_for_its_model():
    fit = ep.fit([1, 2, 2, 3, 9], "hyperexponential", 2)
    assert Queue(fit, fit, load="1/2") == Queue(fit.distribution, fit.distribution, load="1/2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BURSTS, PH.erlang(3, 4)), "the load is 3/2"),
        ((PH.erlang(2, 2), PH.exponential(1)), "the load is 1;"),
        ((None, MIXED), "either the arrival rate or the load"),
        ((1,), "must be a PH or an ME"),
        ((ep.DPH(["1/2"], [["1/2"]]), MIXED), "a rate, a PH or a MAP, not DPH"),
        ((PH([0], [[-1]]), MIXED), "the mean gap is 0"),
        ((BURSTS, ep.ME([1], [[-9]])), "needs Poisson arrivals"),
        ((BURSTS, PH.exponential(sympy.Symbol("a", positive=True))), "symbols need Poisson"),
        ((1, ep.match([1, "1/2"], order=2)), "infeasible verdict has no model"),
    ],
)
def test_what_is_no_stable_queue_is_refused(arguments, message):
    with pytest.raises(ep.ExactPHError, match=message):
        Queue(*arguments)


@pytest.mark.parametrize("load", ["1e-9", "0.999", "0.999999999999"])
@pytest.mark.parametrize(
    "pair",
    [
        (CORRELATED, CYCLIC),
        (PH(["3/5", 0], [[-2, 2], [0, -2]]), PH(["1/4", "1/2"], [[-2, 1], [0, -5]])),
        (MAP.mmpp([["-1e-9", "1e-9"], ["1e-9", "-1e-9"]], [1, 1000]), CYCLIC),
    ],
    ids=["correlated", "zeros", "stiff"],
)
def test_the_queue_length_in_floats_agrees_with_its_digits(pair, load):
    for law in laws(Queue(*pair, load=load))[2:]:
        points = [0, 1, 7, 5000]
        found = [function(points) for function in (law.pmf, law.cdf, law.sf)]
        assert "_pair" not in vars(law)
        known = [function(points, digits=20) for function in (law.pmf, law.cdf, law.sf)]
        np.testing.assert_allclose(found, np.array(known, float), rtol=2e-12)


def test_the_queue_length_on_a_time_scale_beyond_floats():
    tiny, usual = (Queue(CYCLIC, law, load="0.9") for law in (MIXED / 10**400, MIXED))
    assert tiny.queue_length().pmf([0, 5]) == pytest.approx(usual.queue_length().pmf([0, 5]))
