from tests.access.table import CARE, CARE_TOKENS, CLINICIAN, CLINICIANS, SIGNED_IN, Route


def a_note(world):
    return {"pk": world.person.notes.create(author=world.clinician, text="A note").pk}


ROUTES = [
    Route("panel", CLINICIANS, logged=True),
    Route("panel-export", CLINICIANS, data={"what": "days"}, logged=True),
    Route("patient", CARE),
    Route("report", CARE),
    Route("patient-export", CARE, data={"what": "segments"}),
    Route("notes", CARE),
    Route("notes", CLINICIAN, "POST", data={"text": "A note"}),
    Route("edit-note", CLINICIAN, args=a_note),
    Route("edit-note", CLINICIAN, "POST", args=a_note, data={"text": "Another"}),
    Route("delete-note", CLINICIAN, "POST", args=a_note),
    Route("archive", SIGNED_IN),
    Route("api-bouts", CARE_TOKENS),
    Route("api-fhir", CARE_TOKENS),
]
