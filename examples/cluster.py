"""Spreads an Fx function over a Dask cluster: python examples/cluster.py [SCHEDULER_ADDRESS]

Without an address it starts a local cluster. It needs `pip install "dask[distributed]"`, and fxjit on every worker.
"""

import sys

from dask.distributed import Client

import fxjit

PRIMES = """
prime: ?(n,d){d*d>n: _true, mod(n,d)=0: _false, prime(n,d+1)};
count(the primes from low up to high): ?(low,high){for(max(low,2), high, 0, ?(total,n){prime(n,2): total+1, total})};
"""
LIMIT = 1_000_000
STEP = 50_000


def main() -> None:
    program = fxjit.compile(PRIMES)
    address = sys.argv[1] if sys.argv[1:] else None
    local = {} if address else {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    with Client(address, **local) as client:
        # A function is pickled as its program's source. Each worker compiles it once, for its own CPU.
        lows = range(0, LIMIT, STEP)
        counts = client.gather(client.map(program.count, lows, [low + STEP for low in lows]))
    print(f"{sum(counts):.0f} primes below {LIMIT}")


if __name__ == "__main__":
    main()
