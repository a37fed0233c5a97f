"""What has been learned, as text."""

from cpsched.office.learning import Learning
from cpsched.views.columns import aligned
from cpsched.views.text import counted, safe

_MOST_FINDINGS = 40


def learning_lines(learning: Learning) -> list[str]:
    span = f", {learning.since} to {learning.until}" if learning.since else ""
    lines = [f"{counted(learning.tickets, 'ticket')} on {counted(learning.days, 'day')}{span}.", ""]
    lines += map(safe, learning.findings[:_MOST_FINDINGS])
    if more := len(learning.findings[_MOST_FINDINGS:]):
        lines.append(f"And {more:,} more, which --json and --output have.")
    if learning.trials:
        rows = [["", "loads", "stated", "learned", ""]]
        for x in learning.trials:
            verdict = "learned is used" if x.is_used else "stated stays"
            rows.append([x.step, f"{x.loads:,}", f"{x.stated:.1f}", f"{x.learned:.1f}", verdict])
        lines += [
            "",
            f"Error in minutes on {counted(learning.held_out, 'day')} held out, the latest",
        ]
        lines += [f"  {line}" for line in aligned(rows, (1, 2, 3))]
    if learning.set_aside:
        lines += ["", f"Set aside ({sum(learning.set_aside.values()):,})"]
        rows = [[f"{count:,}", why] for why, count in learning.set_aside.items()]
        lines += [f"  {line}" for line in aligned(rows, (0,))]
    return lines
