"""Talks to the editor as its page does."""

from copy import deepcopy

from apps.analysis.editing.keys import to_json
from apps.analysis.worksheet.loading import parse_toml


class Page:
    def __init__(self, client, url):
        self.client, self.url = client, url
        self.state = client.get(url).context["state"]
        self.state |= {"concealing": False, "settings": {}, "replacing": None, "choices": {}, "confirmed": ""}

    def ask(self, action, **details):
        return self.client.post(self.url, self.state | details | {"action": action}, content_type="application/json")

    def rename(self, place, name):
        self.state |= self.ask("rename", place=place, name=name).json()
        self.state["places"] = {old: self.state["renames"].get(now, now) for old, now in self.state["places"].items()}

    def take(self, action, **details):
        """Goes on with the draft that the server answers with."""
        response = self.ask(action, **details)
        assert response.status_code == 200, response.json()
        self.state |= response.json()

    def at(self, place):
        definition = self.state["keys"]
        for key in place.split("."):
            definition = definition[key]
        return definition

    def set_unit(self, place, unit):
        self.state["seen"] = deepcopy(self.state["keys"])
        self.at(place)["unit"] = unit
        self.take("units")

    def remove(self, place):
        holder, _dot, name = place.rpartition(".")
        del self.at(holder)[name]
        places = self.state["places"].items()
        self.state["places"] = {old: now for old, now in places if not f"{now}.".startswith(f"{place}.")}

    def define(self, toml):
        self.state["keys"] |= to_json(parse_toml(toml))

    def save(self, **details):
        response = self.ask("save", **details)
        if digest := response.json().get("digest"):
            response = self.ask("save", **details, confirmed=digest)
        assert response.status_code == 200, response.json()
        return response.json()["next"]
