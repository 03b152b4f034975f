"""Read a map's image as shades of grey."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from ros_dra.arrays import Mask
from ros_dra.errors import InputError
from ros_dra.scenario.netpbm import Netpbm

MAX_PIXELS = 100_000_000

# Pillow knows more, but some of its other readers start outside programs.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF", "WEBP", "TGA")


def read_shades(path: Path, where: str) -> tuple[NDArray[np.uint8], Mask | None]:
    """Each pixel's shade from 0 to 255, bottom row first, and which are opaque if some are not."""
    too_large = InputError(
        f"{where}: {path} has over {MAX_PIXELS:,} pixels, which is the limit. "
        "Crop it, or save it at a coarser resolution."
    )
    try:
        with open(path, "rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if header := Netpbm.at_start_of(file):
                if header.width * header.height > MAX_PIXELS:
                    raise too_large
                return _shades(Image.fromarray(header.read_pixels(file)))
            with Image.open(file, formats=_FORMATS) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise too_large
                return _shades(image)
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise too_large from error
    except UnidentifiedImageError as error:
        raise InputError(f"{where}: {path} is not an image. Save it as PGM or PNG.") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        if isinstance(error, OSError) and error.strerror:
            fault = f"cannot be read ({error.strerror}). Give its path from the YAML file's folder."
        else:
            fault = f"is damaged or cut short ({error}). Copy or save it again."
        raise InputError(f"{where}: {path} {fault}") from error


def _shades(image: Image.Image) -> tuple[NDArray[np.uint8], Mask | None]:
    opaque = None
    if image.mode.startswith("I"):  # sixteen bits, which Pillow would clip and not scale
        deep = np.asarray(image).astype(np.int32)[::-1]
        if "transparency" in image.info:
            opaque = deep != image.info["transparency"]
        return ((deep.clip(0, 65535) + 128) // 257).astype(np.uint8), opaque
    if image.mode.endswith("A") or "transparency" in image.info:
        image = image.convert("RGBA")
        opaque = np.asarray(image.getchannel("A"))[::-1] == 255
    return np.asarray(image if image.mode == "L" else image.convert("L"))[::-1], opaque
