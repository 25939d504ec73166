"""The time, memory and disk of `leanbci run budget` on 109 simulated subjects. Linux only."""

from tests.benchmarks.claims import findings_on_109


def main():
    return findings_on_109("budget").Subjects.tolist() == [109]
