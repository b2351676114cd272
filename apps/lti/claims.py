"""LTI's vocabulary, and what Labsite takes from a launch."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import AliasPath, BaseModel, BeforeValidator, ConfigDict, Field

from apps.accounts.claims import address_in, name_in, text_in
from apps.analysis.characters import all_storable, storable_line
from apps.courses.models import Role
from apps.lti.models import LONGEST_URL

VERSION = "1.3.0"
CORE = "https://purl.imsglobal.org/spec/lti/claim/"
DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
RESOURCE_LINK_REQUEST, DEEP_LINKING_REQUEST = "LtiResourceLinkRequest", "LtiDeepLinkingRequest"
SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
COLUMN_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem"
COLUMN_READING_SCOPE = f"{COLUMN_SCOPE}.readonly"
MEMBERS_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"
# The custom parameter with which a link names its experiment.
EXPERIMENT_PARAMETER = "labsite_experiment"

_GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
_MEMBERS = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
_PICKING = f"{DEEP_LINKING}deep_linking_settings"
_IN_COURSE = "http://purl.imsglobal.org/vocab/lis/v2/membership"
_TEST_USER = "http://purl.imsglobal.org/vocab/lti/system/person#TestUser"
_SITE_ADMINISTRATOR = "http://purl.imsglobal.org/vocab/lis/v2/system/person#Administrator"

Key = Annotated[str, Field(min_length=1, max_length=255)]
# Canvas sends null for what it leaves out.
Text = Annotated[str, BeforeValidator(lambda value: "" if value is None else value), Field(max_length=LONGEST_URL)]
Title = Annotated[str, BeforeValidator(lambda value: storable_line(value or "", 200))]
Flag = Annotated[bool, BeforeValidator(lambda value: value in (True, "true"))]


def _at(*path: str) -> Any:
    return Field("", validation_alias=AliasPath(*path))


class Message(BaseModel):
    """The claims of a launch, under plain names."""

    model_config = ConfigDict(populate_by_name=True, coerce_numbers_to_str=True)

    kind: str = Field(validation_alias=f"{CORE}message_type")
    deployment: Key = Field(validation_alias=f"{CORE}deployment_id")
    subject: Key = Field(validation_alias="sub")
    roles: list[str] = Field(validation_alias=f"{CORE}roles")
    context: Key = Field(validation_alias=AliasPath(f"{CORE}context", "id"))
    context_title: Title = _at(f"{CORE}context", "title")
    link: Annotated[Text, Field(max_length=255)] = _at(f"{CORE}resource_link", "id")
    link_title: Title = _at(f"{CORE}resource_link", "title")
    experiment: Title = _at(f"{CORE}custom", EXPERIMENT_PARAMETER)
    members_url: Text = _at(_MEMBERS, "context_memberships_url")
    columns_url: Text = _at(_GRADES, "lineitems")
    column_url: Text = _at(_GRADES, "lineitem")
    scopes: list[str] = Field([], validation_alias=AliasPath(_GRADES, "scope"))
    return_url: Annotated[str, Field(max_length=20_000)] = _at(_PICKING, "deep_link_return_url")
    return_data: Any = Field(None, validation_alias=AliasPath(_PICKING, "data"))
    takes_several: Flag = Field(False, validation_alias=AliasPath(_PICKING, "accept_multiple"))
    product: Title = _at(f"{CORE}tool_platform", "product_family_code")
    # Their role on the platform's class list, if Labsite has asked for it.
    listed_role: str = ""
    name: str
    surname: str
    email: str

    @classmethod
    def from_claims(cls, claims: Mapping[str, Any]) -> "Message":
        """Raises pydantic's `ValidationError`."""
        person = {"name": name_in(claims), "surname": text_in(claims, "family_name"), "email": address_in(claims)}
        return cls.model_validate(all_storable(dict(claims)) | person | {"listed_role": ""})

    @property
    def is_deep_linking(self) -> bool:
        return self.kind == DEEP_LINKING_REQUEST

    @property
    def role(self) -> Role | None:
        """Return the role that the launch names. Unless it `has_exact_roles`, that may be too much or too little."""
        return role_among(self.roles)

    @property
    def has_exact_roles(self) -> bool:
        """Tell whether it is from Canvas, which marks its assistants and previews a course as another person."""
        return self.product == "canvas"

    @property
    def is_surely_instructor(self) -> bool:
        is_vouched = self.is_deep_linking or self.listed_role == Role.INSTRUCTOR or _SITE_ADMINISTRATOR in self.roles
        return self.role == Role.INSTRUCTOR and (is_vouched or self.has_exact_roles)

    @property
    def may_tie_course(self) -> bool:
        """Tell whether they may choose the course. Where nothing casts doubt, someone who teaches here may too."""
        is_doubted = bool(self.listed_role) or self.product == "moodle"
        return self.is_surely_instructor or (self.role == Role.INSTRUCTOR and not is_doubted)


def role_among(roles: Iterable[object]) -> Role | None:
    """Return the role here for someone's roles in a platform's course. Those in the institution count for nothing.

    Canvas calls an assistant an instructor too, and Open edX calls a student who helps in a forum an assistant.
    """
    held = {str(role).removeprefix(f"{_IN_COURSE}#").removeprefix(f"{_IN_COURSE}/") for role in roles}
    assists = any(role.startswith("Instructor#") and "TeachingAssistant" in role for role in held)
    if _TEST_USER in held:
        return None
    if "Instructor" in held:
        return Role.ASSISTANT if assists else Role.INSTRUCTOR
    if "Learner" in held:
        return Role.STUDENT
    return Role.ASSISTANT if assists else None
