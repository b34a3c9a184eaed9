"""Who asks. Zebra Energy owns the data and has submitted to Sea Authority. Join and subtract with | and -."""

VIEWER, EDITOR, APPROVER = frozenset({"viewer"}), frozenset({"editor"}), frozenset({"approver"})
RIVALS = frozenset({"rival editor", "rival approver"})  # Of another operator.
REVIEWER, OTHER_REVIEWER = frozenset({"reviewer"}), frozenset({"other reviewer"})
ADMINISTRATOR, SIGNED_OUT = frozenset({"administrator"}), frozenset({"signed out"})

NOBODY = frozenset()
STAFF = EDITOR | APPROVER  # Those of the owner who write.
REVIEWERS = REVIEWER | OTHER_REVIEWER
OUTSIDERS = RIVALS | REVIEWERS

# "An operator sees its own installations."
READERS = VIEWER | STAFF | ADMINISTRATOR
WRITERS = STAFF | ADMINISTRATOR
ANY_OPERATORS_WRITERS = WRITERS | RIVALS
# "An authority sees what was submitted to it, never drafts."
PARTIES = READERS | REVIEWER
# "Reference data is readable by all and written by authorities and administrators."
SIGNED_IN = READERS | OUTSIDERS
KEEPERS = REVIEWERS | ADMINISTRATOR

ANYONE = SIGNED_IN | SIGNED_OUT
