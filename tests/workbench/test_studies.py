import io
import zipfile

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from analytics.timeline.seconds import Activity
from analytics.workbench.example import example_zip
from analytics.workbench.models import FOLDER, Cart, Participant, Run, Study
from analytics.workbench.study_data import load_participant
from ingestion import jobs
from tests.accounts.pages import opened
from tests.factories import NOON_S, as_csv, outing
from tests.shared import SHARED, needs_shared
from tests.workbench.helpers import stored_files, upload

PARTICIPANTS = "person,mass_kg\nA,70\nB,80\n"
STAGES = "person,label,start,end\nA,Propulsion,2026-03-02 13:00:00,2026-03-02 13:04:00\n"
CART = "time,vo2_ml_min,vco2_ml_min\n" + "".join(f"{t},{420 if t <= 60 else 840},700\n" for t in range(10, 250, 10))
RECORDING = as_csv(outing().rows(slice(500)))
FROM_ZERO = as_csv(outing(start_s=0).rows(slice(500)))
LAYOUT = {"participants.csv": PARTICIPANTS, "stages.csv": STAGES, "A/chair.csv": RECORDING, "A/calorimetry.csv": CART}


@pytest.fixture
def participant(db):
    return Study.objects.create(name="Clinic", timezone="Europe/Zurich").participants.create(code="A", mass_kg=70)


@pytest.fixture
def send(as_admin, committing):
    def post_and_wait(route, pk=None, **form):
        with committing():
            page = as_admin.post(reverse(route, args=[pk] if pk else []), form)
            jobs.run_all()
        return as_admin.get(page.url, follow=True) if page.status_code == 302 else page

    return post_and_wait


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            if content is not None:
                archive.writestr(name, content)
    return packed.getvalue()


def import_zip(send, content):
    return send("workbench-import", name="Imported", timezone="Europe/Zurich", file=upload(content, "study.zip"))


def test_a_participant_is_added_by_form_and_a_mistake_keeps_what_was_typed(send):
    study = send("workbench-new-study", name="Clinic", timezone="UTC").context["study"]
    form = {"code": "<P 1>", "group": "control", "mass_kg": "72,5", "sex": "female", "ipaq": "low"}
    refused = send("workbench-add-participant", study.pk, **form, height_cm="17")
    assert refused.context["form"].errors.keys() == {"height_cm"}
    assert 'value="72,5"' in refused.text
    assert "&lt;P 1&gt;" in send("workbench-add-participant", study.pk, **form).text
    assert "already" in send("workbench-add-participant", study.pk, **form | {"code": "<p 1>"}).text
    row = study.participants.get()
    assert (row.mass_kg, row.wheelchair_user, row.sex, row.ipaq) == (72.5, False, "female", "low")
    send("workbench-edit-participant", row.pk, **form | {"code": "Other", "mass_kg": "70"})
    assert list(study.participants.values_list("code", "mass_kg")) == [("<P 1>", 70)]


def test_an_open_form_keeps_what_changed_meanwhile(as_admin, send, participant):
    send("workbench-add-cart", participant.pk, file=upload(CART), start_s="2026-03-02 13:00")
    edit = reverse("workbench-edit-participant", args=[participant.pk])
    align = reverse("workbench-align", args=[Cart.objects.get().pk])
    for address, field, theirs, mine in (
        (edit, "mass_kg", {"peak_heart_rate_bpm": "170"}, {"mass_kg": "66"}),
        (align, "offset_s", {"start_s": "2026-03-02 13:01:00"}, {"offset_s": "5"}),
    ):
        form = opened(as_admin.get(address), field)
        assert [as_admin.post(address, form | change).status_code for change in (theirs, mine)] == [302, 302]
        assert "changed while the page was open" in as_admin.post(address, form | {field: "77"}).text
    participant.refresh_from_db()
    cart = load_participant(participant).calorimetry[0]
    assert (participant.mass_kg, participant.peak_heart_rate_bpm) == (66, 170)
    assert (cart.start_s, cart.offset_s) == (NOON_S + 60, 5)


def test_a_table_asks_before_it_replaces_what_changed_meanwhile(as_admin, participant):
    for route, pk, table in (
        ("participants-table", participant.study_id, "person,mass_kg\nA,99\n"),
        ("stages-table", participant.study_id, STAGES),
        ("own-stages", participant.pk, STAGES),
    ):
        address = reverse(f"workbench-{route}", args=[pk])
        form = opened(as_admin.get(address), "opened")
        assert as_admin.post(address, form | {"file": upload(table)}).status_code == 302
        refused = as_admin.post(address, form | {"file": upload(table)})
        assert "changed while this page was open" in refused.text
        assert as_admin.post(address, opened(refused, "opened") | {"file": upload(table)}).status_code == 302


def test_a_table_in_a_code_page_is_read_and_the_admin_is_told(send, participant):
    table = upload("person,mass_kg\nИрина,60\n".encode("cp1251"))
    assert "read as Cyrillic" in send("workbench-participants-table", participant.study_id, file=table).text
    assert participant.study.participants.filter(code="Ирина").exists()


def test_tables_add_participants_and_replace_stages(send, participant):
    study = participant.study
    send("workbench-participants-table", study.pk, file=upload("person;mass_kg\na;71,5\nB;80\n".encode("utf-16")))
    assert sorted(study.participants.values_list("code", "mass_kg")) == [("A", 71.5), ("B", 80)]
    for _ in range(2):
        send("workbench-stages-table", study.pk, file=upload(STAGES))
    assert list(participant.stages.values_list("start_s", "activity")) == [(NOON_S, Activity.PROPULSION)]
    unknown = STAGES.replace("13:0", "14:0") + "C,Rest,2026-03-02 13:00,2026-03-02 13:04\n"
    assert "who is no participant here" in send("workbench-stages-table", study.pk, file=upload(unknown)).text
    assert participant.stages.get().start_s == NOON_S
    assert "table.csv: the column" in send("workbench-participants-table", study.pk, file=upload("person,x\nA,1")).text


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("2026-03-02 13:03", "2026-03-02 13:09", "overlap"),
        ("2026-03-02 14:05", "2026-03-02 14:00", "does not end after it starts"),
        ("2026-03-29 02:30", "2026-03-29 03:30", "may not exist"),
        ("2026-03-03", "2026-03-03 01:00", "Enter a date and a time"),
        ("0001-01-01 00:00", "9999-12-31 23:59", "Enter a date and a time"),
    ],
)
def test_a_stage_with_wrong_times_is_refused(send, participant, start, end, message):
    send("workbench-add-stage", participant.pk, label="Lying", start_s="2026-03-02 13:00", end_s="2026-03-02T12:04Z")
    assert message in send("workbench-add-stage", participant.pk, label="Next", start_s=start, end_s=end).text
    assert list(participant.stages.values_list("start_s", "end_s")) == [(NOON_S, NOON_S + 240)]


def test_a_recording_is_kept_as_samples_alone_at_any_placement(send, participant):
    header, *rows = RECORDING.decode().splitlines()
    with_positions = "\n".join([f"{header},latitude", *(f"{row},46.7785" for row in rows)])
    page = send("workbench-add-recording", participant.pk, placement="chest", file=upload(with_positions, "walk.csv"))
    assert page.context["recordings"][0]["start"] == "2026-03-02 13:00:00"
    read = load_participant(participant).read("chest", "acceleration", NOON_S, NOON_S + 60)
    np.testing.assert_array_equal(read.values, outing().values[:500])
    [name] = stored_files()
    with default_storage.open(FOLDER + name) as file:
        assert name.endswith(".parquet") and b"latitude" not in file.read()
    assert not len(load_participant(participant).read("chair", "acceleration", NOON_S, NOON_S + 60))


def test_a_recording_that_cannot_be_used_says_why_and_leaves_nothing(send, participant):
    for placement, content, message in [
        ("chair", b"\x00\x01\x02" * 50, "no recording in a format"),
        ("chair", FROM_ZERO, "give its start"),
        ("body", RECORDING, "holds no heart rate"),
    ]:
        assert (
            message in send("workbench-add-recording", participant.pk, placement=placement, file=upload(content)).text
        )
    assert stored_files() == set()
    send(
        "workbench-add-recording", participant.pk, placement="back", file=upload(FROM_ZERO), start_s="2026-03-02 13:00"
    )
    assert participant.recordings.get().start_s == NOON_S


def test_deleting_a_recording_erases_its_files(as_admin, send, participant, committing):
    send("workbench-add-recording", participant.pk, placement="back", file=upload(RECORDING))
    with committing():
        as_admin.post(
            reverse("workbench-delete-item", args=[participant.pk, "recording", participant.recordings.get().pk])
        )
    assert (participant.recordings.count(), stored_files()) == (0, set())


def test_calorimetry_is_aligned_by_an_offset_and_read_by_formula_and_rule(as_admin, send, participant):
    assert "give its start" in send("workbench-add-cart", participant.pk, file=upload(CART)).text
    send("workbench-own-stages", participant.pk, file=upload(STAGES))
    page = send("workbench-add-cart", participant.pk, file=upload(CART))
    assert page.context["steady"]["rows"] == [["Propulsion", "3", "4.08"]]
    address = reverse("workbench-align", args=[Cart.objects.get().pk])

    def rows(rule):
        return as_admin.get(address, {"formula": "vo2", "rule": rule}).context["steady"]["rows"]

    assert (rows("actidote"), rows("doshmanziari")) == ([["Propulsion", "3", "4.00"]], [["Propulsion", "1", "4.00"]])
    as_admin.post(address, {"start_s": "2026-03-02 13:00:00", "offset_s": "60"})
    assert (rows("actidote"), rows("shwetar")) == ([["Propulsion", "3", "3.33"]], [["Propulsion", "0", "–"]])
    as_admin.post(address, {"start_s": "2026-03-02 13:00:00", "offset_s": "-7,5"})
    assert load_participant(participant).calorimetry[0].utc_s[0] == NOON_S + 2.5
    assert as_admin.get(address, {"stage": "0"}).context["alignment"]["chart"].layout["xaxis"]["range"] == [-3, 3]
    assert as_admin.get(address, {"rule": "mine", "stage": "7"}).context["criterion"].errors


@needs_shared
def test_real_carts_are_uploaded_and_drawn(send, participant):
    paths = sorted((SHARED / "calorimetry" / "carts").iterdir())
    for path in paths:
        file = upload(path.read_bytes(), path.name)
        page = send("workbench-add-cart", participant.pk, file=file, start_s="2026-03-02 13:00")
        assert any(page.context["alignment"]["chart"].data[1]["y"]), path.name
    assert participant.carts.count() == len(paths) == 4


def test_the_example_imports_as_a_simulated_study(send):
    study = import_zip(send, example_zip(users=3)).context["study"]
    assert (study.simulated, study.timezone, study.participants.count()) == (True, "UTC", 3)
    loaded = load_participant(study.participants.earliest("pk"))
    stage = loaded.stages[-1]
    assert (len(loaded.stages), len(loaded.calorimetry)) == (18, 2)
    assert loaded.calorimetry[1].start_s < stage.start_s < loaded.calorimetry[1].utc_s[-1]
    for where in (("chair", "acceleration"), ("wrist", "acceleration"), ("body", "heart_rate")):
        assert len(loaded.read(*where, stage.start_s, stage.end_s)) > 200


def test_a_zips_table_in_a_code_page_is_noted_on_its_study(send):
    page = import_zip(send, zipped(LAYOUT | {"participants.csv": f"{PARTICIPANTS}王芳,60\n".encode("gbk")}))
    assert Participant.objects.filter(code="王芳").exists()
    assert "participants.csv: The table is not UTF-8" in page.text


def test_a_zip_as_a_mac_makes_it_gives_the_same_study(send):
    members = {"Participants.CSV": PARTICIPANTS.encode("utf-8-sig"), "stages.txt": STAGES.replace(",", "\t")}
    members |= {"a/Chair 1.csv": FROM_ZERO, "a/Calorimetry.csv": CART, "a/.DS_Store": "x", "notes.docx": "x"}
    members["starts.csv"] = "file,start\nA\\chair 1.csv,2026-03-02 13:00:00\n"
    import_zip(send, zipped({f"My study/{name}": each for name, each in members.items()} | {"__MACOSX/._x": "x"}))
    loaded = load_participant(Participant.objects.get(code="A"))
    assert len(loaded.read("chair", "acceleration", NOON_S, NOON_S + 60)) == 500
    assert (loaded.stages[0].start_s, loaded.calorimetry[0].start_s) == (NOON_S, NOON_S)
    assert (Study.objects.get().simulated, len(stored_files())) == (False, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"person,mass_kg", "no zip"),
        (zipped(LAYOUT)[:-300], "cut short"),
        (zipped(LAYOUT | {"stages.csv": None}), "no stages.csv"),
        (zipped(LAYOUT | {"participants.csv": "person,age\nA,30"}), "participants.csv: the column"),
        (zipped(LAYOUT | {"participants.csv": PARTICIPANTS + "x" * 61 + ",70"}), "over 60 characters"),
        (zipped(LAYOUT | {"study.json": '{"timezone": "Mars"}'}), "study.json: its time zone is unknown"),
        (zipped(LAYOUT | {"study.json": "[" * 5000}), "no JSON object"),
        (zipped(LAYOUT | {"C/chair.csv": RECORDING}), "C/chair.csv: its folder"),
        (zipped(LAYOUT | {"A/ankle.csv": RECORDING}), "A/ankle.csv: begin its name"),
        (zipped(LAYOUT | {"B/wrist.csv": "nothing"}), "B/wrist.csv: "),
        (zipped(LAYOUT | {"A/calorimetry2.csv": CART}), "give its start in starts.csv"),
        (zipped(LAYOUT | {"starts.csv": "file,start\nA/x.csv,2026-03-02 13:00"}), "there is no file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_import_that_fails_names_the_cause_and_keeps_nothing(send, content, message):
    assert message in import_zip(send, content).text
    assert (Study.objects.count(), stored_files()) == (0, set())


def test_a_cancelled_import_erases_its_zip(as_admin, committing):
    as_admin.post(reverse("workbench-import"), {"name": "A", "timezone": "UTC", "file": upload(zipped(LAYOUT))})
    assert len(stored_files()) == 1
    with committing():
        as_admin.post(reverse("workbench-cancel", args=[Run.objects.get().pk]))
    jobs.run_all()
    assert (Study.objects.count(), stored_files()) == (0, set())
