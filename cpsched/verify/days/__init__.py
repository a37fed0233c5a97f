"""Made-up days of any size, with too few trucks to serve every order on time."""

from cpsched.verify.days.api import KINDS, generate

__all__ = ["KINDS", "generate"]
