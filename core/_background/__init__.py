"""Background jobs: reports, submitting, large exports and large loads, done by workers on behalf of one user.

``kinds`` declares what a job does, ``services`` asks for one, ``running`` does it, and ``waiting`` lets a request
wait for it. All state is in PostgreSQL, and the broker only wakes workers.
"""
