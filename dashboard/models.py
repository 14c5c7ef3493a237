from django.db import models

from accounts.models import User


class Goal(models.Model):
    """A weekly goal. It holds from the week of `since` until the next goal; with none, the WHO's holds."""

    class Kind(models.TextChoices):
        WHO = "who", "WHO: 150 active minutes a week"
        SCI_FITNESS = "sci_fitness", "SCI guideline for fitness: 20 minutes and strength work, each twice a week"
        SCI_HEART = "sci_heart", "SCI guideline for heart and metabolism: 30 minutes, three times a week"
        OWN = "own", "A number of active minutes a week"

    person = models.ForeignKey(User, models.CASCADE, related_name="goals")
    kind = models.CharField(max_length=12, choices=Kind)
    weekly_minutes = models.PositiveSmallIntegerField(null=True, blank=True)  # For `OWN`.
    since = models.DateField()
    set_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    @property
    def label(self) -> str:
        if self.kind == self.Kind.OWN:
            return f"{self.weekly_minutes:,} active minutes a week"
        return self.get_kind_display()


class Note(models.Model):
    """A clinician's note: for its author alone, or shown to the patient too."""

    person = models.ForeignKey(User, models.CASCADE, related_name="notes")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField()
    shown_to_patient = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
