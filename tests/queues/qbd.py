"""A queue as a quasi-birth-death process in floats, forward in time: an independent solution."""

import numpy as np


class QBD:
    """Levels count customers. The phases are those of the arrivals and of the service."""

    def __init__(self, process, service):
        d0, d1 = process.to_numpy()
        beta, s = np.array(service.alpha, float), np.array(service.matrix, float)
        m, n, ends = len(d0), len(s), -s.sum(axis=1, keepdims=True)
        up, down = np.kron(d1, np.eye(n)), np.kron(np.eye(m), ends @ beta)
        local = np.kron(d0, np.eye(n)) + np.kron(np.eye(m), s)
        self.r = -up @ np.linalg.inv(local + up @ first_descent(up, local, down))
        boundary = np.block(
            [[d0, np.kron(d1, beta)], [np.kron(np.eye(m), ends), local + self.r @ down]]
        )
        self.total = np.linalg.inv(np.eye(m * n) - self.r)
        boundary[:, 0] = np.append(np.ones(m), self.total.sum(axis=1))
        solution = np.linalg.inv(boundary)[0]
        self.empty, self.first = solution[:m], solution[m:]
        self._arrivals, self._service = d1.sum(axis=1), (beta, s, ends)

    def sf(self, k):
        return (self.first @ np.linalg.matrix_power(self.r, k) @ self.total).sum()

    def mean(self):
        return (self.first @ self.total @ self.total).sum()

    def waiting_transform(self, x):
        """An arrival that finds k customers waits for the rest of a service and k - 1 more."""
        beta, s, ends = self._service
        rest = np.linalg.solve(x * np.eye(len(s)) - s, ends)[:, 0]
        found = self.first @ np.linalg.inv(np.eye(len(self.r)) - self.r * (beta @ rest)[0])
        at_once = self.empty @ self._arrivals
        rate = at_once + self.first @ self.total @ np.repeat(self._arrivals, len(s))
        return (at_once + found @ np.kron(self._arrivals, rest)) / rate


def first_descent(up, local, down):
    """Latouche and Ramaswami's logarithmic reduction."""
    rise, fall = np.linalg.solve(-local, up), np.linalg.solve(-local, down)
    descent, path = fall, rise
    for _ in range(30):
        stay = np.linalg.inv(np.eye(len(up)) - rise @ fall - fall @ rise)
        rise, fall = stay @ rise @ rise, stay @ fall @ fall
        descent, path = descent + path @ fall, path @ rise
    return descent
