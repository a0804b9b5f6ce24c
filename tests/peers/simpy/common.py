"""The command line and the statistics that the scripts share."""

import math
import random
import sys
import time

import simpy


def measure(prepare):
    """Reads `UNITS SEED` from the command line and prints `UNITS ANSWER NANOSECONDS`.

    `prepare(env, units, exponential)` starts a model and returns the event that ends the run.
    That event's value is a dictionary of statistics, with `units` and `answer` among them.
    """
    units, seed = map(int, sys.argv[1:])
    env = simpy.Environment()
    done = prepare(env, units, random.Random(seed).expovariate)
    start = time.perf_counter_ns()
    statistics = env.run(until=done)
    elapsed = time.perf_counter_ns() - start
    print(statistics["units"], statistics["answer"], elapsed)


class Tally:
    """Count, mean, standard deviation, minimum and maximum of observations."""

    __slots__ = ("count", "sum", "sum_of_squares", "min", "max")

    def __init__(self):
        self.count = 0
        self.sum = self.sum_of_squares = 0.0
        self.min, self.max = math.inf, -math.inf

    def record(self, value):
        self.count += 1
        self.sum += value
        self.sum_of_squares += value * value
        if value < self.min:
            self.min = value
        if value > self.max:
            self.max = value

    def summary(self):
        mean = self.sum / self.count
        sd = math.sqrt((self.sum_of_squares - self.sum * mean) / (self.count - 1))
        return {"count": self.count, "mean": mean, "sd": sd, "min": self.min, "max": self.max}


class Level:
    """Time-weighted mean, minimum and maximum of a count that starts at zero."""

    __slots__ = ("value", "since", "area", "min", "max")

    def __init__(self):
        self.value = self.min = self.max = 0
        self.since = self.area = 0.0

    def add(self, now, change):
        self.area += self.value * (now - self.since)
        self.since = now
        self.value = value = self.value + change
        if value < self.min:
            self.min = value
        if value > self.max:
            self.max = value

    def summary(self, now):
        mean = (self.area + self.value * (now - self.since)) / now
        return {"mean": mean, "min": self.min, "max": self.max}
