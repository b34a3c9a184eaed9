"""Loading an RSA key checks its primes, which takes a fifth of a second for each signature."""

from functools import cache

import pytest
from cryptography.hazmat.primitives import serialization


@pytest.fixture(scope="session", autouse=True)
def _keys_checked_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(serialization, "load_pem_private_key", cache(serialization.load_pem_private_key))
        yield
