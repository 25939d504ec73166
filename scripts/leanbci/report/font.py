"""The figures' font."""


def families() -> list[str]:
    """For `font.family`: the one that Matplotlib ships, so that figures look alike everywhere."""
    return ["DejaVu Sans"]
