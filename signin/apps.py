from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.core import checks


class SignInConfig(AppConfig):
    name = "signin"

    def ready(self) -> None:
        from signin import sessions
        from signin.checks import deployment

        user_logged_in.connect(sessions.started)
        user_logged_out.connect(sessions.ended)
        checks.register(deployment, checks.Tags.security, deploy=True)
