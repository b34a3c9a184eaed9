"""What apps that may not import each other must tell each other."""

from django.dispatch import Signal

# With ``user``, inside the transaction: their password or second factor was replaced without proof of the old one,
# so whatever that granted must end.
credentials_reset = Signal()
