"""Clients that wait for a reply or a timeout. SimPy leaves the loser in its heap, with no effect."""

import math

from common import measure

CLIENTS = 1000
REPLY_RATE = 1.0
TIMEOUT = math.log(10)


def prepare(env, requests, exponential):
    done = env.event()
    ended = timed_out = 0

    def client():
        nonlocal ended, timed_out
        while True:
            reply = env.timeout(exponential(REPLY_RATE))
            yield reply | env.timeout(TIMEOUT)
            ended += 1
            if not reply.processed:
                timed_out += 1
            if ended == requests:
                done.succeed({"units": ended, "answer": timed_out / ended})

    for _ in range(CLIENTS):
        env.process(client())
    return done


measure(prepare)
