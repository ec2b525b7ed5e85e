"""Clips over lossy links, beside x264 under equal protection; and the live sender's delay.

python benchmarks/video_live.py carphone_qcif.mp4=128k foreman_cif.mp4=512k [--live]
"""

import argparse
import json
import subprocess
import sys
import time
from statistics import fmean

import layercast as lc
from layercast.channel import parse_channel
from layercast.cli.flags.common import parse_rate
from layercast.sender.clips import ClipSender
from layercast.sims.clips.footage import Footage
from layercast.sims.clips.judge import ClipJudge
from layercast.sims.subject import Setup
from layercast.sims.trials import trial_generator

FRAMES = 64
FORESEEN = "clean", "loss:0.1", "burst:loss=0.1,length=4", "loss:0..0.4"
LINKS = (*zip(FORESEEN, FORESEEN, strict=True), ("loss:0.1", "loss:0.25"))
"""What each is planned for, and what it does."""


def as_a_file(footage, bitrate):
    stream = b"".join(lc.encode_clip(lc.Clip(footage.format, footage.frames), bitrate))
    shown = list(lc.decode_clip(stream).frames)
    return ClipJudge(footage.format, footage.frames, None).measures(shown)["mean_psnr"]


def over_links(footage, bitrate, codec, trials):
    bench, coding = footage.open(), {"codec": codec, "regions": False, "bitrate": bitrate}
    for expect, channel in LINKS:
        experiment, model = bench.experiment(Setup({"expect": expect}, coding)), parse_channel(channel)
        measures = (experiment.trial(model, trial_generator(0, 0, trial), False) for trial in range(trials))
        yield fmean(each["mean_psnr"] for each in measures)


def milliseconds_to_protect(footage, bitrate, gop):
    """One group, with its bit planes already coded."""
    sender = ClipSender(lc.Clip(footage.format, footage.frames), bitrate, gop=gop)
    ration = next(sender.rations())
    sender.protect(encoder := sender.code(ration), ration.packets)
    began = time.process_time()
    sender.protect(encoder, ration.packets)
    return 1000 * (time.process_time() - began)


def live(path, bitrate, gop):
    """The sender's report, with a receiver at work beside it on loopback."""
    command, pipe = [sys.executable, "-m", "layercast"], subprocess.PIPE
    listen = [*command, "receive", "--from=udp://127.0.0.1:0", "--output=-", "--supervised"]
    with subprocess.Popen(listen, stdin=pipe, stdout=subprocess.DEVNULL, stderr=pipe, text=True) as receiver:
        address = next(line for line in receiver.stderr if line.startswith("ready")).split()[-1]
        send = [*command, "send", path, f"--to={address}", f"--bitrate={bitrate}", f"--gop={gop}", "--json"]
        report = json.loads(subprocess.run(send, capture_output=True, check=True).stdout)
        receiver.communicate()
    return (
        f"{report['frames_sent']} of {report['frames']} frames sent, none later than {report['delay']:.2f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+", metavar="CLIP=BITRATE")
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--live", action="store_true", help="time the live sender; it needs an idle machine")
    arguments = parser.parse_args()
    for path, _, rate in (each.rpartition("=") for each in arguments.clips):
        if arguments.live:
            for gop in 16, 4, 1:
                print(f"{path}, groups of {gop}: {live(path, rate, gop)}", flush=True)
            continue
        footage, bitrate = Footage.of(path, lc.read_clip(path, frames=FRAMES)), parse_rate(rate)
        print(f"{path} at {rate}: {as_a_file(footage, bitrate):.2f} dB as a file")
        print("  links:", " | ".join(f"{channel}, planned for {expect}" for expect, channel in LINKS))
        for codec in "native", "x264":
            scores = over_links(footage, bitrate, codec, arguments.trials)
            print(f"  {codec}:", " | ".join(f"{psnr:.2f}" for psnr in scores), flush=True)
        for gop in 16, 1:
            print(f"  protecting a group of {gop}: {milliseconds_to_protect(footage, bitrate, gop):.0f} ms")


if __name__ == "__main__":
    main()
