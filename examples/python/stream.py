"""Streams samples through `live`, and reads poses back in lock-step.

python3 stream.py npx viral-fusion
"""
import json
import math
import queue
import subprocess
import sys
import threading
from pathlib import Path


class Live:
    def __init__(self, command, flight):
        words = [*command, "live", str(flight), "--no-display"]
        self.process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self.answers = queue.Queue()
        # `live` waits for its output to be read, so a long run of writes alone would block for ever.
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in map(json.loads, self.process.stdout):
            if line["type"] == "pose":
                self.answers.put(line)
        self.answers.put(None)

    def send(self, **line):
        print(json.dumps(line), file=self.process.stdin)

    def pose(self):
        """The estimate after all that has been sent. None before the start."""
        self.send(type="getPose")
        self.process.stdin.flush()
        answer = self.answers.get()
        if answer is None:
            raise RuntimeError("live has ended")
        return answer["estimate"]

    def close(self):
        self.process.stdin.close()
        return self.process.wait()


def main():
    live = Live(sys.argv[1:] or ["viral-fusion"], Path(__file__).with_name("flight.yaml"))
    anchors = {"A": (4, 3, 3), "B": (4, -3, 0.5), "C": (-4, -3, 3), "D": (-4, 3, 0.5)}
    # In place of real sensors: a circle of 2 m at 1 m/s, facing forwards.
    for tick in range(1001):
        time = tick / 100
        place = (2 * math.cos(time / 2), 2 * math.sin(time / 2), 1.5)
        anchor = "ABCD"[tick % 4]
        live.send(type="range", time=time, anchor=anchor, range=math.dist(place, anchors[anchor]))
        live.send(type="imu", time=time, gyro=[0, 0, 0.5], accel=[0, 0.5, 9.81])
        if tick % 200 == 0:
            pose = live.pose()
            where = "no pose yet" if pose is None else "x {:.2f}, y {:.2f}, z {:.2f} m".format(*pose["position"])
            print(f"{time:.0f} s: {where}")
    return live.close()


if __name__ == "__main__":
    sys.exit(main())
