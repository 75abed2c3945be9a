"""``alz config``"""

from alzcli.cli import shared, terminal

EXAMPLES = ("alz config --preset study-2026 > mine.toml", "alz run -l Sweden --config mine.toml")


def command(
    preset: shared.Preset = None,
    config: shared.Config = None,
    overrides: shared.Overrides = None,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Print the assumptions, as TOML that --config reads."""
    from alzcli.assumptions.settings import Settings
    from alzcli.assumptions.toml import to_toml

    print(to_toml(Settings.gather(preset, config, overrides).apply()), end="")
