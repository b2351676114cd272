from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from apps.experiments.models import Assignment
from apps.lti.models import Context, Link, Platform
from apps.web.addresses import secure_origin
from apps.web.stale import MergingMixin

_NOT_SECURE = _("“%(url)s” must be a whole address that starts with https://.")


class LinesField(forms.CharField):
    """A list of words, typed one to a line."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": 2, "spellcheck": "false"}), max_length=5_000, **options)

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return list(dict.fromkeys(super().clean(value).replace(",", " ").split()))


class AddressesField(LinesField):
    """The origins of a platform."""

    def __init__(self, **options: Any) -> None:
        hint = _("As people open it, such as https://moodle.example.edu. One to a line, if it has several.")
        super().__init__(label=_("The platform’s address"), help_text=hint, **options)

    def clean(self, value: Any) -> list[str]:
        urls = [url if "://" in url else f"https://{url}" for url in super().clean(value)]
        for url in urls:
            _require_secure(url)
        return [secure_origin(url) for url in urls]


def _require_secure(url: str) -> None:
    if not secure_origin(url):
        raise forms.ValidationError(_NOT_SECURE, params={"url": url[:100]})


class RegistrationForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What students call it, such as Moodle."))
    addresses = AddressesField()


class PlatformForm(MergingMixin, forms.ModelForm):
    addresses = AddressesField()
    deployments = LinesField(
        label=_("Deployment IDs"), required=False, help_text=_("One to a line. If there are none, any is taken.")
    )

    class Meta:
        model = Platform
        fields = [
            *("name", "addresses", "issuer", "client_id", "deployments"),
            *("login_url", "keys_url", "token_url", "token_audience", "grants_teaching", "is_active"),
        ]
        help_texts = {
            "name": _("What students call it, such as Moodle."),
            "issuer": _("Moodle calls it the platform ID. For Canvas it is https://canvas.instructure.com."),
            "token_audience": _("Leave it empty, unless the platform names one."),
        }

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name in ("login_url", "keys_url", "token_url"):
            self.fields[name].validators.append(_require_secure)
        # Everyone who has come from it is known by its issuer.
        self.fields["issuer"].disabled = bool(self.instance.pk) and self.instance.contexts.exists()

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        same = Platform.objects.filter(issuer=given.get("issuer")).exclude(pk=self.instance.pk)
        if same.filter(client_id=given.get("client_id")).exists():
            self.add_error("client_id", _("A platform with this issuer and client ID is registered already."))
        elif "keys_url" in given and "issuer" in self.changed_data:
            # People are told apart by issuer alone, so either could sign in as the other's.
            servers = {secure_origin(url) for url in same.values_list("keys_url", flat=True)}
            if servers - {secure_origin(given["keys_url"])}:
                message = _("Another server is registered with this issuer. Give one of them an issuer of its own.")
                self.add_error("issuer", message)
        return given


class ContextForm(MergingMixin, forms.Form):
    """Whether a platform's course gets marks, and what each of its activities opens, unless picking has fixed that."""

    sends_marks = forms.BooleanField(label=_("Send released marks to its gradebook"), required=False)

    def __init__(self, context: Context, experiments: Sequence[Assignment], arrived: int, data: Any) -> None:
        super().__init__(data, prefix=str(context.pk), initial={"sends_marks": context.sends_marks})
        hint = ngettext("{count} mark has arrived there.", "{count} marks have arrived there.", arrived)
        self.fields["sends_marks"].help_text = hint.format(count=arrived)
        self.experiments, self.links = {str(one.pk): one for one in experiments}, dict[str, Link]()
        for number, link in enumerate(context.links.all(), 1):
            if not (link.is_fixed and link.assignment):
                self.links[f"link-{link.pk}"] = link
                label = _("“{name}” opens") if link.title else _("Link {number} opens")
                self.fields[f"link-{link.pk}"] = forms.ChoiceField(
                    label=label.format(name=link.title, number=number),
                    choices=[("", _("The whole course")), *((key, str(one)) for key, one in self.experiments.items())],
                    initial=link.assignment_id,
                    required=False,
                )

    def changed_links(self) -> dict[Link, Assignment | None]:
        chosen = {link: self.experiments.get(self.cleaned_data[name]) for name, link in self.links.items()}
        return {link: experiment for link, experiment in chosen.items() if experiment != link.assignment}
