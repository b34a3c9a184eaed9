"""The pages that the menus list beside the tables, and where every other page stands in them."""

from core.access import OPERATOR_WRITERS, Role
from core.mail.selectors import unread_count
from core.pages.navigation import ACCOUNT, FIRST, LAST, Page, add_pages, only_for_operators, place_routes

_ADMINISTRATORS = (Role.ADMINISTRATOR,)
_WRITERS = (*OPERATOR_WRITERS, Role.ADMINISTRATOR)
_AUTHORITIES = (Role.REVIEWER, Role.ADMINISTRATOR)
_OPERATORS = tuple(role for role in Role.values if role != Role.REVIEWER)


def declare() -> None:
    add_pages(
        Page("Overview", "overview", FIRST, "Breaches, degraded barriers, stale results and what is due.", _OPERATORS),
        Page("Inbox", "overview", FIRST, "The submissions that wait for review.", (Role.REVIEWER,)),
        Page("Load a workbook", "installations:workbook", "Register", "A whole installation in one file.", _WRITERS),
        Page("Accident history", "accidents:history", "Accidents", "Rates and counts of ship accidents."),
        Page("Cost calculator", "controls:cost-calculator", "Decisions", "The yearly cost of any spill rate."),
        Page("Annual overviews", "reports:overviews", "Reporting", "What an authority received.", _AUTHORITIES),
        Page("Users", "core:users", "Records", "Accounts, roles and passwords.", _ADMINISTRATORS),
        Page("Outbox", "core:outbox", "Records", "Mail that was sent, waits or failed.", _ADMINISTRATORS),
        Page("All tables", "core:tables", "Records", "Every table, with what it holds."),
        Page("Validation", "validation", "Records", "The methods against published figures and a peer."),
        Page("Messages", "core:inbox", LAST, "What the register has told you.", unread=unread_count),
        Page("Jobs", "core:jobs", ACCOUNT, "Your reports, large exports and large loads of the last day."),
        Page("Your account", "account", ACCOUNT, "Your password and second factor."),
        Page("Change password", "password_change", ACCOUNT),
        Page("API tokens", "api:tokens", ACCOUNT, "Access for scripts and notebooks."),
        Page("API documentation", "api:docs", ACCOUNT),
    )
    place_routes(
        {
            "accidents:": "accidents:history",
            "barriers:": "barrier-elements",
            "barriers:network": "networks",
            "barriers:what-if": "escalation",
            "controls:": "design-comparison",
            "core:job": "core:jobs",
            "core:trace": "results",
            "core:user": "core:users",
            "installations:": "installations",
            "mfa_": "account",
            "reports:": "submissions",
            "reports:schedule": "report-schedules",
            "user_sign_in": "core:users",
            "simulation:": "studies",
            "spills:": "scenarios",
            "spills:changes": "risk-changes",
            "spills:withdraw": "budget-sets",
        }
    )
    only_for_operators("oil-budgets", "risk-changes", "design-comparison")
