"""The benchmark's models as CasADi's scalar graphs, evaluated into buffers so that Python costs nothing."""

import time

import casadi as ca
import numpy as np


def beam(n):
    h = 1 / n
    t, x, u = (ca.SX.sym(name, n + 1) for name in "txu")
    cos, sin, square = ca.cos(t), ca.sin(t), u**2
    cost = ca.sum1(h / 2 * (square[1:] + square[:-1]) + 175 * h * (cos[1:] + cos[:-1]))
    rows = ca.vertcat(x[1:] - x[:-1] - h / 2 * (sin[1:] + sin[:-1]), t[1:] - t[:-1] - h / 2 * (u[1:] + u[:-1]))
    return ca.vertcat(t, x, u), cost, rows


def power_flow(buses, arcs, costs):
    blocks = [ca.SX.sym("x", len(each)) for each in [buses, buses, costs, costs, arcs, arcs]]
    angle, voltage, output, reactive, p, q = map(ca.vertsplit, blocks)
    rows = []
    for k, (i, j, own, mutual, has_spread, has_rating) in enumerate(arcs):
        spread, both, square = angle[i] - angle[j], voltage[i] * voltage[j], voltage[i] ** 2
        cos, sin = ca.cos(spread), ca.sin(spread)
        rows.append(p[k] - own[0] * square - both * (mutual[0] * cos + mutual[1] * sin))
        rows.append(q[k] + own[1] * square - both * (mutual[0] * sin - mutual[1] * cos))
        rows += [spread] * has_spread + [p[k] ** 2 + q[k] ** 2] * has_rating
    for i, (conductance, susceptance, units, leaving) in enumerate(buses):
        rows.append(sum(output[g] for g in units) - sum(p[k] for k in leaving) - conductance * voltage[i] ** 2)
        rows.append(sum(reactive[g] for g in units) - sum(q[k] for k in leaving) + susceptance * voltage[i] ** 2)
    cost = sum(c[0] + c[1] * power + c[2] * power**2 for c, power in zip(costs, output))
    return ca.vertcat(*blocks), cost, ca.vertcat(*rows)


def best_time(x, cost, rows):
    y = ca.SX.sym("y", rows.numel())
    inputs = [np.cos(np.arange(x.numel()) / 100), np.sin(np.arange(y.numel()))]
    calls = []
    for matrix in [ca.jacobian(rows, x), ca.triu(ca.hessian(cost + ca.dot(y, rows), x)[0])]:
        buffer, call = ca.Function("f", [x, y], [matrix]).buffer()
        result = np.zeros(matrix.nnz())
        for position, vector in enumerate(inputs):
            buffer.set_arg(position, memoryview(vector))
        buffer.set_res(0, memoryview(result))
        calls.append((call, buffer, result))
    best = float("inf")
    for _ in range(200):
        start = time.perf_counter()
        for call, *_ in calls:
            call()
        best = min(best, time.perf_counter() - start)
    return best
