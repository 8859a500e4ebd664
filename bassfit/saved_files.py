"""The envelope of every saved fit: a netCDF file of draws, with its settings as JSON."""

import io
import json
from collections.abc import Callable
from typing import Any, Final, NamedTuple

import h5netcdf
import xarray as xr

from bassfit import __version__
from bassfit.errors import BassfitError, unreadable
from bassfit.files import PathLike, as_path

_ENGINE: Final = "h5netcdf"


class SavedKind(NamedTuple):
    """One kind of saved fit."""

    attribute: str  # of the root, which holds the settings
    newest_format: int
    restore: Callable[[xr.DataTree, dict[str, Any]], Any]


def packed(tree: xr.DataTree, attribute: str, version: int, settings: dict[str, Any]) -> bytes:
    """Return the content of a file that holds `tree` and `settings`, in this format `version`."""
    tree = tree.copy()
    tree.attrs[attribute] = json.dumps({"format": version, "written_by": __version__, **settings})
    # `to_netcdf` would spend half a second importing Dask, where that is installed.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for node in tree.subtree:
            # Checksums, so that damage is found and never read as draws.
            checked = {name: {"fletcher32": True} for name, x in node.data_vars.items() if x.size}
            store = xr.backends.H5NetCDFStore(file, None if node.is_root else node.path, "w")
            node.to_dataset().dump_to_store(store, encoding=checked)
    return content.getvalue()


def unpacked(path: PathLike, *kinds: SavedKind) -> Any:
    """Read a file, and restore it as whichever of the `kinds` it is."""
    try:
        content = as_path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        with xr.open_datatree(io.BytesIO(content), engine=_ENGINE) as opened:
            tree = opened.load()
        (kind,) = (own for own in kinds if own.attribute in tree.attrs)
        settings = json.loads(tree.attrs.pop(kind.attribute))
        if settings["format"] <= kind.newest_format:
            return kind.restore(tree, settings)
    except Exception as error:  # HDF5 reports damage in many ways
        raise BassfitError(
            f"{path}: this is not a saved fit, or it is damaged. Fit the sales file again."
        ) from error
    raise BassfitError(
        f"{path}: it has format {settings['format']}, from a newer bassfit; this one reads up to "
        f"format {kind.newest_format}. Upgrade bassfit."
    )
