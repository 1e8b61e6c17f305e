"""One bar, straight, cranked or curved in plan, under vertical loads and torques."""

from yamada.analysis.members.analyse import member, validate_member
from yamada.analysis.members.result import MemberResult

__all__ = ["MemberResult", "member", "validate_member"]
