"""Which roles may use each route, by its name. A route that is not listed is an admin's alone."""

from fastapi import Request

from cpsched.service.refusals import Refusal
from cpsched.service.roles import OFFICE, ROLES, Caller, Role

_SCREENS: tuple[Role, ...] = (*OFFICE, "batcher", "driver", "viewer")
_SUFFIXES = ("json", "csv", "xlsx", "html")
_ROUTES: dict[tuple[Role, ...], str] = {
    ROLES: "health signin_form signin_file sign_in sign_out track_order",
    _SCREENS: "about server_stream list_days get_status stream board board_page board_file",
    (*OFFICE, "batcher", "driver"): "add_events",
    (*OFFICE, "viewer"): "list_positions",
    ("admin", "driver", "tracker"): "send_position post_positions",
    OFFICE: """create_day get_day export_scenario list_deleted_days list_events export_events
        upload_orders quote accept explain link_order list_plans get_learned get_setup export_setup
        start_solve get_solve stop_solve check openapi metrics tick_call untick_call board_log
        board_chart """
    + " ".join(f"plan_{x} close_day_{x} close_days_{x}" for x in _SUFFIXES),
}
_ROLES_OF = {name: roles for roles, names in _ROUTES.items() for name in names.split()}


async def check_role(request: Request) -> None:
    """Runs before anything else of every route. A route that needs no token has no caller."""
    caller: Caller | None = request.scope["caller"]
    roles = _ROLES_OF.get(request.scope["route"].name, ("admin",))
    if roles != ROLES and (caller is None or caller.role not in roles):
        whose = f"a {caller.role}'s token" if caller else "a request with no token"
        raise Refusal(403, f"{whose} may not do this", f"it needs the role {' or '.join(roles)}")
