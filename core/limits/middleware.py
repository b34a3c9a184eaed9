from django.utils.deprecation import MiddlewareMixin


class SizeMiddleware(MiddlewareMixin):
    pass


class RateMiddleware(MiddlewareMixin):
    pass
