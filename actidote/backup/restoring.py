"""Filling an empty installation from a backup of this release or an earlier one."""

import hashlib
import io
import tempfile
from contextlib import suppress
from typing import IO, Any

from django.apps import apps
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from tqdm import tqdm

from actidote.backup import archive, rows, stored_files
from ingestion.readers.errors import BadInput

_SIGNS_OF_USE = ("accounts.User", "workbench.Study", "workbench.Run")


def restore_backup(source: IO[bytes]) -> dict[str, Any]:
    """Takes the tables to the state that the backup had, loads it, and migrates on. Returns its manifest."""
    if any(apps.get_model(label)._base_manager.exists() for label in _SIGNS_OF_USE):
        raise BadInput(
            "it can only fill an empty installation, and this one has accounts or studies. "
            "Set ACTIDOTE_DATA_DIR to a new folder, and DATABASE_URL, if you use it, to a new database."
        )
    manifest = archive.check(source)
    migrations = {(app, name) for app, name in manifest["migrations"]}
    loader = MigrationExecutor(connection).loader
    if not migrations <= loader.disk_migrations.keys():
        raise BadInput(f"the backup is of a newer release ({manifest['release']}). Upgrade ActiDote first.")
    try:
        if migrations != loader.applied_migrations.keys():
            _start_again_at(migrations)
        _load(source, loader.project_state(sorted(migrations)).apps)
    finally:
        call_command("migrate", verbosity=0, interactive=False)
    return manifest


def _start_again_at(migrations: set[tuple[str, str]]) -> None:
    """The empty tables are made anew, so no migration has to be able to run backwards."""
    with connection.schema_editor() as editor:
        for table in connection.introspection.django_table_names(only_existing=True):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        MigrationRecorder(connection).flush()
    executor = MigrationExecutor(connection)
    nodes = executor.loader.graph.node_map
    newest = [key for key in migrations if not any(child.key in migrations for child in nodes[key].children)]
    executor.migrate(sorted(newest))


def _load(source: IO[bytes], state: Any) -> None:
    """All or nothing. The rows commit last, so a restore that was killed can simply be run again."""
    models = [model for model in state.get_models(include_auto_created=True) if not model._meta.proxy]
    by_label = {model._meta.label_lower: model for model in models}
    with tempfile.TemporaryFile("w+") as added:
        try:
            with rows.long_transaction(), connection.cursor() as cursor:
                for model in models:  # Migrating has filled some, such as the content types.
                    cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
                for member, file in tqdm(
                    archive.members(source), "Restoring", unit=" files", disable=None, leave=False
                ):
                    if member.name.startswith("rows/"):
                        rows.load(by_label[member.name.split("/")[1]], file.read())
                    elif stored_files.path_of(member.name):
                        _store(member.name, file, added)
                for statement in connection.ops.sequence_reset_sql(no_style(), models):
                    cursor.execute(statement)
        except BaseException:
            added.seek(0)
            with suppress(Exception):  # The storage may be what failed.
                for path in added:
                    default_storage.delete(path.rstrip("\n"))
            raise


def _store(name: str, file: IO[bytes], added: IO[str]) -> None:
    """A trial that moves to PostgreSQL may keep its folder, and then has the files already."""
    path = stored_files.path_of(name)
    if stored_files.is_model(name):
        file = io.BytesIO(stored_files.model_from_archive(name, file.read()))
    if not default_storage.exists(path):
        added.write(f"{path}\n")
    else:
        with default_storage.open(path) as present:
            if _digest(present) == _digest(file):
                return
        default_storage.delete(path)
    file.seek(0)
    default_storage.save(path, File(file, path))


def _digest(file: IO[bytes]) -> bytes:
    digest = hashlib.sha256()
    for block in File(file).chunks():
        digest.update(block)
    return digest.digest()
