"""`jamak train`."""

from typing import Annotated

import typer

from jamak.errors import UsageError


def train(
    overrides: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KEY=VALUE]...", help="experiment=NAME, other settings, and Hydra's flags (--multirun)."
        ),
    ] = None,
) -> None:
    """Train, export and test an experiment, as train.py does."""
    from jamak import paths

    try:
        from jamak.training.run import main
    except ModuleNotFoundError as error:
        raise UsageError(f"training needs {error.name}: install jamak with its `train` extra") from error
    main(paths.CONF, overrides or [], "error")
