"""The video codec's quality and speed, beside x264 and MPEG-4 part 2 in the same run.

    python benchmarks/video_codec.py quality|places|cuts|speed CLIP BITRATE
    python benchmarks/video_codec.py priority CLIP BITRATE MASKS

It takes the first 64 frames, and needs the `video` extra.
"""

import argparse
import time
import tracemalloc
from dataclasses import replace
from io import BytesIO

import av
import numpy as np

import layercast as lc
from layercast.cli.flags.common import parse_rate
from layercast.codec import video

FRAMES, GOP = 64, 16
FIXED_GROUPS = f"keyint={GOP}:min-keyint={GOP}:scenecut=0"
PEERS = {
    "x264, medium": ("libx264", {"preset": "medium", "x264-params": FIXED_GROUPS}),
    "x264, veryslow, tuned for PSNR": (
        "libx264",
        {"preset": "veryslow", "tune": "psnr", "x264-params": FIXED_GROUPS},
    ),
    "MPEG-4 part 2": ("mpeg4", {"g": str(GOP), "bf": "2", "mbd": "rd", "trellis": "1", "flags": "+mv4"}),
}


def mean_psnr(clip, frames, plane=0, where=lambda frame: ...):
    errors = [
        ((original.planes[plane].astype(float) - frame.planes[plane])[where(original)] ** 2).mean()
        for original, frame in zip(clip.frames, frames, strict=True)
    ]
    return np.mean(10 * np.log10(255**2 / np.array(errors)))


def planes_psnr(clip, frames):
    return np.array([mean_psnr(clip, frames, plane) for plane in range(3)])


def encoded(clip, bitrate, **options):
    return b"".join(video.encode_clip(clip, bitrate, **options))


def decoded(data, **options):
    return list(video.decode_clip(BytesIO(data), **options).frames)


def rate_of(clip, size):
    return float(8 * size * clip.format.frame_rate / len(clip.frames))


def peer_encoded(clip, name, level):
    codec, options = PEERS[name]
    encoder = av.CodecContext.create(codec, "w")
    encoder.width, encoder.height, encoder.pix_fmt = clip.format.width, clip.format.height, "yuv420p"
    encoder.time_base, encoder.framerate = 1 / clip.format.frame_rate, clip.format.frame_rate
    fixed = {"crf": str(level)} if codec == "libx264" else {"qmin": str(level), "qmax": str(level)}
    encoder.options, packets = options | fixed, []
    for number, frame in enumerate(clip.frames):
        samples = np.concatenate([plane.reshape(-1) for plane in frame.planes]).reshape(-1, encoder.width)
        picture = av.VideoFrame.from_ndarray(samples, "yuv420p")
        picture.pts = number
        packets += encoder.encode(picture)
    return packets + encoder.encode(None)


def peer_decoded(clip, name, packets):
    decoder, frames = av.CodecContext.create(PEERS[name][0].replace("libx", "h"), "r"), []
    for picture in (each for packet in (*packets, None) for each in decoder.decode(packet)):
        luma, colours = np.split(picture.to_ndarray(), [clip.format.height])
        frames.append(replace(clip.frames[0], planes=(luma, *colours.reshape(2, *clip.format.shapes[1]))))
    return frames


def peer(clip, name, level):
    """Bit rate and PSNRs at one level of constant quality. x264's note of its settings is not counted."""
    packets = peer_encoded(clip, name, level)
    frames = peer_decoded(clip, name, packets)
    note = sum(len(unit) for unit in bytes(packets[0]).split(b"\0\0\1") if b"x264 - core" in unit)
    return rate_of(clip, sum(packet.size for packet in packets) - note), planes_psnr(clip, frames)


def quality(clip, bitrate):
    print(f"{'Y, U and V in dB':32}", "interpolated to equal bytes for peers")
    for gop in (GOP, 1, 4, 32, 64):
        print(
            f"{f'layercast, gop {gop}':32}",
            planes_psnr(clip, decoded(encoded(clip, bitrate, gop=gop))).round(2),
        )
    for name, (codec, _) in PEERS.items():
        points = []
        for level in range(33, 0, -3) if codec == "libx264" else range(14, 0, -1):
            points.append(peer(clip, name, level))
            if points[-1][0] > bitrate:
                break
        rates, scores = map(np.array, zip(*points, strict=True))
        assert rates[0] <= bitrate <= rates[-1], f"{name} does not reach that bit rate"
        print(
            f"{name:32}", np.round([np.interp(np.log(bitrate), np.log(rates), each) for each in scores.T], 2)
        )


def places(clip, bitrate):
    frames = decoded(encoded(clip, bitrate))
    scores = [mean_psnr(replace(clip, frames=clip.frames[at::GOP]), frames[at::GOP]) for at in range(GOP)]
    print("luma in dB, by place in the group:", np.round(scores, 1))


def cuts(clip, bitrate):
    data = encoded(clip, bitrate)
    for share in (2, 4):
        cut, direct = decoded(data, bitrate=bitrate / share), decoded(encoded(clip, bitrate / share))
        print(f"rate / {share}: {mean_psnr(clip, cut):.2f} dB cut, {mean_psnr(clip, direct):.2f} direct")
    for scale, every in ((2, 1), (4, 1), (1, 2), (1, 4), (2, 2)):
        size = len(b"".join(video.cut_clip(BytesIO(data), scale=scale, every=every)))
        print(f"scale {scale}, every {every}: {size / len(data):.0%} of the bytes")


def speed(clip, bitrate):
    video.warm_up()
    data, x264 = encoded(clip, bitrate), "x264, medium"
    level = next(level for level in range(33, 0, -1) if peer(clip, x264, level)[0] > bitrate)
    packets = peer_encoded(clip, x264, level)
    for name, action in {
        "encode": lambda: encoded(clip, bitrate),
        "decode": lambda: decoded(data),
        f"{x264}, encode": lambda: peer_encoded(clip, x264, level),
        f"{x264}, decode": lambda: peer_decoded(clip, x264, packets),
    }.items():
        times = []
        for _ in range(5):
            start = time.perf_counter()
            action()
            times.append(time.perf_counter() - start)
        print(f"{name}: {len(clip.frames) / np.median(times):.0f} frames a second")
    tracemalloc.start()
    encoded(clip, bitrate)
    pixels = GOP * clip.format.width * clip.format.height
    print(f"encoding's peak: {tracemalloc.get_traced_memory()[1] / pixels:.0f} bytes a pixel of a group")


def priority(clip, bitrate):
    bare = replace(clip, frames=[replace(frame, regions=None) for frame in clip.frames])
    for name, data in {
        "no regions": encoded(bare, bitrate),
        "priority 16": encoded(clip, bitrate, priority={1: 16}),
        "priority 16, exact outlines": encoded(clip, bitrate, priority={1: 16}, outline="exact"),
    }.items():
        frames, share = decoded(data), video.describe_clip(BytesIO(data))["outline_bytes"] / len(data)
        inside, around = (
            mean_psnr(clip, frames, where=lambda f, n=label: f.regions == n) for label in (1, 0)
        )
        print(f"{name:28} {inside:.2f} dB inside, {around:.2f} around; outlines take {share:.1%}", end="")
        if share:
            pairs = [
                (one.regions > 0, other.regions > 0) for one, other in zip(clip.frames, frames, strict=True)
            ]
            print(
                f", IoU {np.mean([(one & other).sum() / (one | other).sum() for one, other in pairs]):.3f}",
                end="",
            )
        print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    measures = {each.__name__: each for each in (quality, places, cuts, speed, priority)}
    parser.add_argument("measure", choices=measures)
    parser.add_argument("clip")
    parser.add_argument("bitrate", type=parse_rate)
    parser.add_argument("masks", nargs="?")
    arguments = parser.parse_args()
    source = lc.read_clip(arguments.clip, regions=arguments.masks, frames=FRAMES)
    first = list(source.frames)
    measures[arguments.measure](replace(source, frames=first, count=len(first)), arguments.bitrate)
