"""``rfcoverage models``"""

import textwrap
from typing import Annotated

import typer

from rfcoverage.cli.console import show_table


def models(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A model to show.")] = None,
) -> None:
    """List the models with their valid ranges, or show one."""
    from rfcoverage.models.catalogue import AUTO, AUTO_RULE, canonical, catalogue, find
    from rfcoverage.models.declaration import parameter_schema
    from rfcoverage.models.ranges import QUANTITIES

    if name is None:
        rows = [
            [model.name, *(q.describe(model.valid.span(q)) for q in QUANTITIES)]
            for _, model in sorted(catalogue().items())
        ]
        show_table([["model", *(quantity.words for quantity in QUANTITIES)], *rows])
    if name is None or canonical(name) == AUTO:
        print(f"\n{AUTO} chooses for each cell: {AUTO_RULE}")
        return
    model = find(name)
    print(f"{model.name}: {model.summary}\n\n{textwrap.fill(model.notes, 100)}\n")
    ranges = [(q.words, q.describe(model.valid.span(q))) for q in QUANTITIES]
    show_table([*ranges, ("sigma", f"{model.sigma_db:g} dB"), ("source", model.source)])
    print()
    fields = parameter_schema(model).model_fields.items()
    rows = [[key, str(field.default).lower(), field.description or ""] for key, field in fields]
    show_table([["parameter", "default", "meaning"], *rows])
