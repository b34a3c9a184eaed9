"""What a backup says about itself. A reader trusts none of it until it has passed these types."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

FORMAT, VERSION = "riskregister-backup", 1
NAME = "manifest.json"
MAX_BYTES = 4_000_000
MAX_KEY_BYTES = 1_000_000

Identifier = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]{1,255}$")]
Count = Annotated[int, Field(ge=0, lt=2**63)]
KeyName = Literal["signing-key.pem", "secret-key", "old-secret-keys"]


class Strict(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)


class Part(Strict):
    size_bytes: Count
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class Table(Part):
    columns: list[Identifier]
    rows: Count
    sequences: dict[Identifier, Count]  # By column, the last number given out.
    audited: bool  # Whether its changes were being recorded.


class Manifest(Strict):
    format: str
    version: int
    program_version: Annotated[str, Field(pattern=r"^[!-~]{1,50}$")]
    created_at: AwareDatetime
    audit_head: Annotated[str, Field(pattern=r"^(0:|[0-9]{1,19}:[0-9a-f]{64})$")]
    migrations: list[tuple[Identifier, Identifier]]
    tables: dict[Identifier, Table]
    keys: dict[KeyName, Part]

    @property
    def parts(self) -> dict[str, Part]:
        tables = {table_member(name): table for name, table in self.tables.items()}
        return {**tables, **{key_member(name): key for name, key in self.keys.items()}}

    @property
    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows:,} rows in {len(self.tables)} tables, as of {self.created_at:%Y-%m-%d %H:%M:%S} UTC"


def table_member(name: str) -> str:
    return f"tables/{name}.tsv"


def key_member(name: str) -> str:
    return f"keys/{name}"
