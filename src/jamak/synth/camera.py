"""What a camera does to a scene, and to the signs in it, but not to the text that is laid over it afterwards."""

import random

import cv2
import numpy as np

from jamak.video.frames import Pixels


def filmed(rng: random.Random, scene: Pixels, blur: float) -> Pixels:
    """`scene` in uneven, tinted light, with dull whites and grey blacks, a `blur` in pixels, and some grain."""
    height, width = scene.shape[:2]
    noise = np.random.default_rng(rng.getrandbits(32))
    light = noise.normal(rng.uniform(0.6, 0.95), rng.uniform(0.02, 0.13), (3, 5, 1)) * noise.normal(1, 0.05, 3)
    lamp = cv2.resize((128 * light).clip(40, 150).astype(np.uint8), (width, height))
    picture = cv2.add(cv2.multiply(scene, lamp, scale=1 / 128), (rng.uniform(0, 35),) * 3)
    picture = cv2.GaussianBlur(picture, (0, 0), blur)
    if rng.random() < 0.3:
        grain = noise.integers(0, reach := rng.randint(4, 14), (height, width), np.uint8)
        picture = cv2.addWeighted(picture, 1, cv2.merge([grain] * 3), 1, -reach / 2)
    return picture
