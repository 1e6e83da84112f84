"""The main job: from a project to a folder of outputs."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from os import PathLike
from pathlib import Path

from rfcoverage.engine.budget import assumptions
from rfcoverage.engine.executor import in_threads, worker_count
from rfcoverage.engine.layers import Layer, choose_layers
from rfcoverage.engine.scene import Scene
from rfcoverage.engine.statistics import Areas
from rfcoverage.engine.tile import compute_tile
from rfcoverage.errors import warn
from rfcoverage.export.cell_rasters import plan_cell_rasters, write_cell_raster
from rfcoverage.export.folder import Staging, staging
from rfcoverage.export.geotiff import BLOCK, LayerWriter, gdal_settings, run_tags
from rfcoverage.export.qml import write_qml
from rfcoverage.export.result import Result
from rfcoverage.export.styles import style_of
from rfcoverage.export.summary import build_summary, raster_name
from rfcoverage.project.project import Project, as_project

Progress = Callable[[str, int, int], None]

WEB_MAP = "map.html"


def run(
    project: Project | str | PathLike[str],
    out: str | PathLike[str] = "rfcoverage-out",
    *,
    layers: str | Iterable[str] | None = None,
    per_cell: bool = False,
    rasters_only: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Compute a project, or the config at a path, and write its outputs into the folder `out`.

    The outputs of an earlier run there are replaced all at once, or not at all. `per_cell` adds a
    raster of each cell's own level, and `rasters_only` leaves out the web map. `workers` is the
    number of threads, by default one a core. `progress` is called
    with a stage's name, and how many of its steps are done out of how many.
    """
    project, chosen, workers = as_project(project), choose_layers(layers), worker_count(workers)
    progress = progress or (lambda stage, done, total: None)
    names = [name for layer in chosen for name in (raster_name(layer), f"{layer.name}.qml")]
    cell_rasters = plan_cell_rasters(project) if per_cell else []
    names += [name for raster in cell_rasters for name in (raster.name, raster.style_name)]
    with staging(Path(out), names if rasters_only else [*names, WEB_MAP]) as stage, gdal_settings():
        description = project.describe()
        scene, tags = Scene.of(project), run_tags(description)
        areas, warnings = _write_rasters(scene, chosen, stage, tags, workers, progress)
        summary = build_summary(description, chosen, areas, warnings)
        summary["cell_rasters"] = {project.cells[r.cell].id: r.name for r in cell_rasters}
        write = partial(write_cell_raster, scene, summary, stage)
        with closing(in_threads(write, cell_rasters, workers)) as written:
            for done, _ in enumerate(written, start=1):
                progress("Writing each cell", done, len(cell_rasters))
        for layer in chosen:
            write_qml(stage.path(f"{layer.name}.qml"), style_of(layer.name, summary))
        if not rasters_only:
            progress("Drawing the web map", 0, 1)
            from rfcoverage.export.webmap import write_map

            write_map(stage.path(WEB_MAP), summary)
            progress("Drawing the web map", 1, 1)
        stage.commit(summary)
    warn(summary["warnings"])
    return Result(out)


def _write_rasters(
    scene: Scene,
    layers: Sequence[Layer],
    stage: Staging,
    tags: dict[str, str],
    workers: int,
    progress: Progress,
) -> tuple[Areas, list[str]]:
    project, names = scene.project, [layer.name for layer in layers]
    windows = list(project.grid.window.tiles(BLOCK))
    progress("Computing", 0, len(windows))
    compute = partial(compute_tile, scene, layers=names)
    areas, unknown_codes = Areas(project), set[float]()
    with ExitStack() as stack:
        writers = {}
        for layer in layers:
            writer = LayerWriter(stage.path(raster_name(layer)), layer, project.grid, tags)
            writers[layer.name] = stack.enter_context(closing(writer))
        tiles = stack.enter_context(closing(in_threads(compute, windows, workers)))
        for done, tile in enumerate(tiles, start=1):
            for name, values in tile.layers.items():
                writers[name].write(tile.window, values)
            areas.add(tile.areas)
            unknown_codes |= tile.unknown_codes
            progress("Computing", done, len(windows))
        progress("Compressing", 0, len(writers))
        finishing = in_threads(lambda writer: writer.finish(workers), writers.values(), workers)
        for done, _ in enumerate(stack.enter_context(closing(finishing)), start=1):
            progress("Compressing", done, len(writers))
    warnings = [*assumptions(project, names), *areas.warnings()]
    if project.landcover and unknown_codes:
        warnings.append(project.landcover.unknown_codes_warning(unknown_codes))
    return areas, warnings
