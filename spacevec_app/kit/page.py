"""The declaration of a page."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from dash.development.base_component import Component

from spacevec_app.figures.drawing import Drawing as Drawing
from spacevec_app.kit.content import Content, load_content
from spacevec_app.kit.controls import Choice, Condition, Control, Count, State, Text
from spacevec_app.kit.live import Run
from spacevec_core import SpacevecError
from spacevec_core.figures.base import Figure as Figure


@dataclass(frozen=True)
class Download:
    name: str
    media_type: str
    data: bytes


class Scene(ABC):
    """What a page knows about one setting of its controls. It computes lazily, so that a hidden tab costs nothing.

    Any method may raise a `SpacevecError`, whose sentence then takes the place of what it would have shown.
    """

    def __init__(self, state: State, run: Run, tab: str) -> None:
        self.state = state
        self.run = run
        self.tab = tab
        """The tab that was asked for. If that is not available, it becomes the first that is, before any answer."""
        self.adopted: Mapping[str, str] = {}
        """The texts in `state` that the server put there, by key. The browser's controls take them over."""

    @property
    def on_tour(self) -> bool:
        """Whether a step of the tour is on show. A figure must then hold the lines that the step speaks of."""
        return self.state[STEP] > 0

    @abstractmethod
    def answer(self) -> str:
        """Return the page's result in a plain sentence or two."""

    def warnings(self) -> Sequence[str]:
        return ()

    def facts(self) -> Mapping[str, str]:
        """Return the live numbers that the page's tour quotes."""
        return {}

    def conditions(self) -> Mapping[str, bool]:
        """Return whether each condition holds by which the page's tour chooses among its wordings."""
        return {}

    def adjustments(self) -> Mapping[Control[Any], Mapping[str, Any]]:
        """Return the widget properties that depend on the data: a menu's options, or a slider's range and value."""
        return {}

    def objections(self) -> Mapping[Control[Any], str]:
        """Return a message for each control whose value, though in its range, does not fit the data."""
        return {}

    def unused(self) -> Collection[Control[Any]]:
        """Return the controls that do not apply to the data on show. They are hidden, as is a group of only those."""
        return ()

    def unfinished(self) -> bool:
        """Return whether the browser should ask again, because a long job has more to do."""
        return False


S = TypeVar("S", bound=Scene)
T = TypeVar("T")


class remembered(Generic[T]):  # noqa: N801 - a decorator, named like `cached_property`
    """A scene's cached property. It also remembers a `SpacevecError`, so that no panel repeats a slow failure.

    On Python 3.11 `cached_property` holds one lock for all instances, which would make users wait for each other.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._key = compute, f"_{compute.__name__}"

    def __get__(self, instance: object, owner: type) -> T:
        if self._key not in vars(instance):
            try:
                vars(instance)[self._key] = self._compute(instance)
            except SpacevecError as error:
                vars(instance)[self._key] = error
        found: T | SpacevecError = vars(instance)[self._key]
        if isinstance(found, SpacevecError):
            raise found
        return found


@dataclass(frozen=True)
class Slot(Generic[S]):
    """A place among the controls, or around the answer, that the scene fills."""

    key: str
    build: Callable[[S], Component | str | None]


@dataclass(frozen=True)
class Panel(Generic[S]):
    """A card with a figure, a drawing or text. It is hidden when `build` returns None."""

    key: str
    title: str
    build: Callable[[S], Figure | Drawing | Component | None]
    note: str | Callable[[S], str] = ""
    _: KW_ONLY
    width: int = 6
    """The card's width, in twelfths of the row."""
    height: Literal["short", "medium", "roomy", "tall", "rows"] = "medium"
    controls: Sequence[Control[Any]] = ()
    """The controls that stand in the card and not in the sidebar."""


@dataclass(frozen=True)
class Tab(Generic[S]):
    key: str
    label: str
    panels: Sequence[Panel[S]]
    available: Callable[[S], bool] | None = None


@dataclass(frozen=True)
class Group(Generic[S]):
    title: str
    items: Sequence[Control[Any] | Slot[S] | Component]
    _: KW_ONLY
    folded: bool = False
    when: Condition | None = None
    tabs: Sequence[str] = ()
    """The tabs on which it shows, if not on all."""

    def applies(self, state: State, tab: str, unused: Collection[Control[Any]]) -> bool:
        controls = [item for item in self.items if isinstance(item, Control)]
        if controls and all(control in unused for control in controls):
            return False
        return (self.when is None or self.when(state)) and (not self.tabs or tab in self.tabs)


STEP = Count("step", "Tour step", 0, 0, 99)
SHOWN = Choice("shown", "Step's outcome shown", "0", {"0": "No", "1": "Yes"})
FIGURE = Text("figure", "Figure of the gallery", "")


@dataclass(frozen=True, kw_only=True)
class Page(Generic[S]):
    name: str
    """Its route, and the file under content/ that holds its texts, presets, tour and equations."""
    scene: Callable[[State, Run, str], S]
    """A subclass of `Scene`, or a function that takes the same arguments and chooses among several."""
    groups: Sequence[Group[S]]
    tabs: Sequence[Tab[S]]
    unseen: Sequence[Control[Any]] = ()
    """Controls without a widget, which links and figures set."""
    kept: Sequence[Control[Any]] = ()
    """Controls that keep their values when a preset is chosen."""
    above: Sequence[Slot[S] | Component] = ()
    """Between the title and the answer."""
    below: Sequence[Slot[S] | Component] = ()
    """Between the answer and the tabs."""
    footer: Sequence[Component] = ()
    downloads: Mapping[str, Callable[[S], Download]] = field(default_factory=dict)

    @property
    def path(self) -> str:
        return "/" if self.name == "home" else f"/{self.name}"

    @property
    def content(self) -> Content:
        return load_content(self.name)

    @cached_property
    def view(self) -> Choice:
        return Choice("view", "Tab", self.tabs[0].key, {tab.key: tab.label for tab in self.tabs})

    @cached_property
    def panels(self) -> list[Panel[S]]:
        """Every panel of the page. One that stands on several tabs is listed once."""
        return list({panel.key: panel for tab in self.tabs for panel in tab.panels}.values())

    @cached_property
    def widgets(self) -> list[Control[Any]]:
        """The controls that have a widget."""
        sidebar = [item for group in self.groups for item in group.items if isinstance(item, Control)]
        return sidebar + [control for panel in self.panels for control in panel.controls]

    @cached_property
    def controls(self) -> list[Control[Any]]:
        return [*self.widgets, *self.unseen, self.view, STEP, SHOWN, FIGURE]

    @cached_property
    def slots(self) -> list[Slot[S]]:
        items = [*self.above, *self.below, *(item for group in self.groups for item in group.items)]
        return [item for item in items if isinstance(item, Slot)]

    def state(self, query: Mapping[str, Any]) -> State:
        return State(self.controls, query)

    def open(self, query: Mapping[str, Any], run: Run | None = None) -> S:
        state = self.state(query)
        return self.scene(state, run or Run(), state[self.view])

    def hidden(self, state: State, tab: str, unused: Collection[Control[Any]] = ()) -> set[str]:
        """Return the element ids of the groups and controls that do not apply."""
        groups = {f"group-{n}" for n, group in enumerate(self.groups) if not group.applies(state, tab, unused)}
        return groups | {f"control-{c.key}" for c in self.widgets if c in unused or (c.when and not c.when(state))}
