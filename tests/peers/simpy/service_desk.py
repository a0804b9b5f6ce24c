"""M/M/10 as a `Resource` and a process per customer, with the automatic statistics of an activity."""

import simpy

from common import Level, Tally, measure

ARRIVAL_RATE = 8.0
SERVICE_RATE = 1.0
SERVERS = 10


def prepare(env, customers, exponential):
    done = env.event()
    servers = simpy.Resource(env, SERVERS)
    planned = 0
    queue_length, busy = Level(), Level()
    waiting_time, cycle_time = Tally(), Tally()

    def source():
        nonlocal planned
        while True:
            yield env.timeout(exponential(ARRIVAL_RATE))
            planned += 1
            env.process(customer(env.now))

    def customer(planned_at):
        with servers.request() as request:
            if request.triggered:
                yield request
            else:
                queue_length.add(planned_at, 1)
                yield request
                queue_length.add(env.now, -1)
            now = env.now
            busy.add(now, 1)
            waiting_time.record(now - planned_at)
            if waiting_time.count == customers:
                done.succeed(statistics())
            yield env.timeout(exponential(SERVICE_RATE))
        now = env.now
        busy.add(now, -1)
        cycle_time.record(now - planned_at)

    def statistics():
        return {
            "units": waiting_time.count,
            "answer": waiting_time.summary()["mean"],
            "planned": planned,
            "started": waiting_time.count,
            "completed": cycle_time.count,
            "queue_length": queue_length.summary(env.now),
            "waiting_time": waiting_time.summary(),
            "cycle_time": cycle_time.summary(),
            "utilization": busy.summary(env.now)["mean"] / SERVERS,
        }

    env.process(source())
    return done


measure(prepare)
