"""The kernels of `programs/tables.fx` as plain loops for Numba, with the same operations in the same order."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

numpy: Any = import_module("numpy")


def jacobi(table: Any, steps: int) -> Any:
    old, new, n = table.copy(), table.copy(), len(table)
    for _ in range(steps):
        for i in range(1, n - 1):
            for j in range(1, n - 1):
                new[i, j] = (old[i, j] + old[i, j - 1] + old[i, j + 1] + old[i - 1, j] + old[i + 1, j]) * 0.2
        old, new = new, old
    return old


def heat(table: Any, steps: int) -> Any:
    old, new, n = table.copy(), table.copy(), len(table)
    for _ in range(steps):
        for i in range(1, n - 1):
            for j in range(1, n - 1):
                for k in range(1, n - 1):
                    across = old[i - 1, j, k] + old[i + 1, j, k] + old[i, j - 1, k] + old[i, j + 1, k]
                    new[i, j, k] = (across + old[i, j, k - 1] + old[i, j, k + 1]) * 0.125 + old[i, j, k] * 0.25
        old, new = new, old
    return old


def seidel(table: Any, steps: int) -> Any:
    t, n = table.copy(), len(table)
    for _ in range(steps):
        for i in range(1, n - 1):
            for j in range(1, n - 1):
                t[i, j] = (t[i - 1, j] + t[i + 1, j] + t[i, j + 1] + t[i, j - 1]) * 0.25
    return t


def floyd(distances: Any) -> Any:
    d, n = distances.copy(), len(distances)
    for k in range(n):
        for i in range(n):
            for j in range(n):
                d[i, j] = min(d[i, j], d[i, k] + d[k, j])
    return d


def factorise(matrix: Any) -> Any:
    a, n = matrix.copy(), len(matrix)
    for k in range(n):
        for i in range(k + 1, n):
            a[i, k] = a[i, k] / a[k, k]
            for j in range(k + 1, n):
                a[i, j] = a[i, j] - a[i, k] * a[k, j]
    return a


def chain(sizes: Any) -> Any:
    n = len(sizes) - 1
    cost = numpy.zeros((n, n))
    for span in range(1, n):
        for i in range(n - span):
            j, best = i + span, numpy.inf
            for k in range(i, j):
                best = min(best, cost[i, k] + cost[k + 1, j] + sizes[i] * sizes[k + 1] * sizes[j + 1])
            cost[i, j] = best
    return cost


def gram(table: Any) -> Any:
    height, width = table.shape
    products = numpy.empty((width, width))
    for a in range(width):
        for b in range(width):
            total = 0.0
            for i in range(height):
                total += table[i, a] * table[i, b]
            products[a, b] = total
    return products


def knapsack(weights: Any, room: int, modulus: int) -> Any:
    ways = numpy.zeros(room + 1, numpy.int64)
    ways[0] = 1
    for weight in weights:
        for left in range(room, weight - 1, -1):
            ways[left] = (ways[left] + ways[left - weight]) % modulus
    return ways


def kernels(random: Any) -> list[tuple[str, Callable[..., Any], list[Any]]]:
    """Each with its arguments."""
    return [
        ("a stencil on 500 × 500", jacobi, [random.random((500, 500)), 200]),
        ("a stencil on 100 × 100 × 100", heat, [random.random((100, 100, 100)), 50]),
        ("a stencil in place", seidel, [random.random((500, 500)), 40]),
        ("shortest paths between all pairs", floyd, [random.random((400, 400))]),
        ("LU factorisation", factorise, [random.random((600, 600)) + 600 * numpy.eye(600)]),
        ("a chain of matrices, over a triangle", chain, [random.random(600) * 100]),
        ("products of columns", gram, [random.random((500, 300))]),
        ("a knapsack that counts down, by a modulus", knapsack, [random.integers(1, 100, 1000), 30_000, 1_000_000_007]),
    ]
