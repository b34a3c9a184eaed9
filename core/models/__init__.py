from core.models._background import BackgroundJob
from core.models.accounts import Organisation, User
from core.models.audit import AuditEvent, AuditSeal
from core.models.calculations import DispatchCursor, Job, Part, Result
from core.models.confirmations import Confirmation, ConfirmationCursor
from core.models.files import FileChunk, SourceFile
from core.models.mail import Message
from core.models.records import Audited, Record, Shareable, UniquelyNamed

__all__ = [
    "AuditEvent",
    "AuditSeal",
    "Audited",
    "BackgroundJob",
    "Confirmation",
    "ConfirmationCursor",
    "DispatchCursor",
    "FileChunk",
    "Job",
    "Message",
    "Organisation",
    "Part",
    "Record",
    "Result",
    "Shareable",
    "SourceFile",
    "UniquelyNamed",
    "User",
]
