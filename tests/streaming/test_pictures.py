import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from eaas.emulation.display import to_image
from eaas.streaming.png import encode_region
from eaas.streaming.regions import Region, changed_regions


@given(st.integers(0), st.sampled_from([2, 256, 257, 5000]), st.sampled_from([1, 2]))
def test_regions_rebuild_the_screen_exactly(seed, colours, doubling):
    random = np.random.default_rng(seed)
    palette = random.integers(0, 1 << 24, colours, np.uint32)
    before = random.choice(palette, random.integers(1, 90, 2))
    after = before.copy()
    for _ in range(3):
        y, x = random.integers(0, after.shape)
        patch = after[y : y + random.integers(30), x : x + random.integers(30)]
        patch[:] = random.choice(palette, patch.shape)
    before, after = (p.repeat(doubling, 0).repeat(doubling, 1) for p in (before, after))
    canvas = to_image(before)
    for region in changed_regions(before, after):
        image = Image.open(io.BytesIO(encode_region(region.of(after)))).convert("RGB")
        canvas.paste(image.resize(region[2:], Image.Resampling.NEAREST), region[:2])
    assert canvas == to_image(after)


@given(st.integers(0), st.sampled_from([1, 2, 17, 256, 257]))
def test_long_runs_of_colour_stay_exact(seed, colours):
    random = np.random.default_rng(seed)
    palette = random.choice(1 << 24, colours, replace=False).astype(np.uint32)
    pixels = np.resize(palette.repeat(random.integers(17, 40, colours)), (101, 103))
    image = Image.open(io.BytesIO(encode_region(pixels)))
    assert image.mode == ("P" if colours <= 256 else "RGB")
    assert image.convert("RGB") == to_image(pixels)


def test_only_what_changed_is_sent():
    before = np.zeros((480, 640), np.uint32)
    after = before.copy()
    assert changed_regions(before, after) == []
    after[10, 20] = after[400, 600] = 1
    assert changed_regions(before, after) == [Region(20, 10, 2, 2), Region(600, 400, 2, 2)]
