"""M/M/1 as a source and a server, which takes fewer events than a process per customer."""

from collections import deque

from common import Tally, measure

ARRIVAL_RATE = 0.9
SERVICE_RATE = 1.0


def prepare(env, customers, exponential):
    arrivals = deque()
    wake_up = None

    def source():
        nonlocal wake_up
        while True:
            yield env.timeout(exponential(ARRIVAL_RATE))
            arrivals.append(env.now)
            if wake_up is not None:
                wake_up.succeed()
                wake_up = None

    def server():
        nonlocal wake_up
        time_in_system = Tally()
        for _ in range(customers):
            if not arrivals:
                wake_up = env.event()
                yield wake_up
            yield env.timeout(exponential(SERVICE_RATE))
            time_in_system.record(env.now - arrivals.popleft())
        summary = time_in_system.summary()
        return {"units": summary["count"], "answer": summary["mean"], "time_in_system": summary}

    env.process(source())
    return env.process(server())


measure(prepare)
