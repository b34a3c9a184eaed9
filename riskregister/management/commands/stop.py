from typing import Any

from core.management import base
from riskregister.embedded import stop_all
from riskregister.server import stop_serving
from riskregister.startup import current_home


class Command(base.Command):
    help = "Stop the embedded database and broker, and `serve` if it runs. The data is kept."
    needs_database = False
    examples = ("stop",)

    def handle(self, *args: Any, **options: Any) -> None:
        home = current_home()
        stopped = ["the server"] if stop_serving(home) else []
        stopped += stop_all(home)
        self.say(f"Stopped {', '.join(stopped)}." if stopped else f"Nothing runs for {home.path}.")
