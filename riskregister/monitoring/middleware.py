from django.utils.deprecation import MiddlewareMixin


class MonitoringMiddleware(MiddlewareMixin):
    pass
