"""From a species as people write it to one of the paper's taxa."""

import re
from collections.abc import Iterable, Iterator, Mapping

IGNORE = "ignore"

# For each taxon: species between semicolons, and each one's names between commas.
_SPECIES = {
    "clupeids": """gizzard shad, Dorosoma cepedianum; threadfin shad, Dorosoma petenense;
        alewife, alewives, Alosa pseudoharengus; blueback herring, Alosa aestivalis;
        skipjack herring, Alosa chrysochloris; Clupeidae""",
    "minnows": """golden shiner, Notemigonus crysoleucas; emerald shiner, Notropis atherinoides;
        spottail shiner, Notropis hudsonius; bluntnose minnow, Pimephales notatus;
        fathead minnow, Pimephales promelas; fallfish; rudd; cyprinid, Cyprinidae, Leuciscidae""",
    "carp": "common carp, Cyprinus carpio; goldfish, Carassius auratus",
    "catostomids": """white sucker, Catostomus commersonii, Catostomus commersoni;
        quillback, Carpiodes cyprinus; Catostomidae""",
    "bullheads": """black bullhead, Ameiurus melas, Ictalurus melas;
        brown bullhead, Ameiurus nebulosus, Ictalurus nebulosus;
        yellow bullhead, Ameiurus natalis, Ictalurus natalis;
        tadpole madtom, Noturus gyrinus; stonecat, Noturus flavus""",
    "silversides": """brook silverside, Labidesthes sicculus;
        inland silverside, Menidia beryllina; Atherinidae, Atherinopsidae""",
    "sunfishes": """bluegill, bluegill sunfish, Lepomis macrochirus;
        pumpkinseed, pumpkinseed sunfish, Lepomis gibbosus; green sunfish, Lepomis cyanellus;
        redear sunfish, redear, shellcracker, Lepomis microlophus;
        longear sunfish, longear, Lepomis megalotis; redbreast sunfish, redbreast, Lepomis auritus;
        warmouth, Lepomis gulosus, Chaenobryttus gulosus; rock bass, Ambloplites rupestris;
        shadow bass; Ozark bass; Roanoke bass; flier, Centrarchus macropterus""",
    "darters": "Iowa darter, Etheostoma exile; johnny darter, Etheostoma nigrum",
    "yellow_perch": "yellow perch, Perca flavescens",
    "freshwater_drum": "freshwater drum, drum, Aplodinotus grunniens",
    "catfishes": """channel catfish, channel cat, Ictalurus punctatus;
        blue catfish, blue cat, Ictalurus furcatus;
        white catfish, Ameiurus catus, Ictalurus catus; catfish""",
    "flathead_catfish": "flathead catfish, flathead cat, Pylodictis olivaris",
    "white_bass": "white bass, Morone chrysops, Roccus chrysops",
    "striped_bass": """striped bass, striper, Morone saxatilis, Roccus saxatilis;
        hybrid striped bass, striped bass hybrid, wiper, palmetto bass, sunshine bass,
        white bass x striped bass, striped bass x white bass, Morone chrysops x saxatilis,
        Morone saxatilis x chrysops, Morone chrysops x M. saxatilis,
        Morone saxatilis x M. chrysops""",
    "black_basses": """largemouth bass, largemouth, Micropterus salmoides, Micropterus nigricans;
        smallmouth bass, smallmouth, Micropterus dolomieu, Micropterus dolomieui;
        spotted bass, Kentucky bass, Micropterus punctulatus; Florida bass; Alabama bass;
        redeye bass; shoal bass; Guadalupe bass; Suwannee bass; black bass""",
    "crappies": "black crappie, Pomoxis nigromaculatus; white crappie, Pomoxis annularis",
    "white_perch": "white perch, Morone americana, Roccus americanus",
    "longnose_gar": "longnose gar, Lepisosteus osseus",
    "spotted_gar": "spotted gar, Lepisosteus oculatus",
    "other_gars": "shortnose gar, Lepisosteus platostomus; Lepisosteidae",
    "bowfin": "bowfin, Amia calva",
    "pickerels": """chain pickerel, Esox niger;
        redfin pickerel, grass pickerel, Esox americanus, Esox vermiculatus""",
    "pikes": "northern pike, Esox lucius; muskellunge, musky, muskie, Esox masquinongy",
    "walleye": """walleye, walleye pike, walleyed pike, yellow pike, yellow pickerel,
        Sander vitreus, Sander vitreum, Stizostedion vitreum""",
    "sauger": "sauger, Sander canadensis, Sander canadense, Stizostedion canadense; saugeye",
}
# Genera, and last words of common names, all of whose members belong to one taxon.
_GENERA = {
    "clupeids": "Dorosoma Alosa",
    "minnows": """Notropis Pimephales Cyprinella Notemigonus Luxilus Lythrurus Campostoma Nocomis
        Semotilus Rhinichthys Hybognathus Hybopsis Macrhybopsis Opsopoeodus Chrosomus Phoxinus""",
    "carp": "Cyprinus Carassius Ctenopharyngodon Hypophthalmichthys",
    "catostomids": "Catostomus Carpiodes Ictiobus Moxostoma Minytrema Erimyzon Hypentelium",
    "bullheads": "Ameiurus Noturus",
    "silversides": "Labidesthes Menidia",
    "sunfishes": "Lepomis Ambloplites Centrarchus Enneacanthus",
    "darters": "Etheostoma Percina Ammocrypta",
    "black_basses": "Micropterus",
    "crappies": "Pomoxis",
    "other_gars": "Lepisosteus Atractosteus",
}
_LAST_WORDS = {
    "clupeids": "shad clupeid",
    "minnows": "minnow shiner dace chub stoneroller",
    "carp": "carp",
    "catostomids": "sucker redhorse buffalo carpsucker chubsucker hogsucker catostomid",
    "bullheads": "bullhead madtom",
    "silversides": "silverside",
    "sunfishes": "sunfish bluegill",
    "darters": "darter logperch",
    "crappies": "crappie",
    "other_gars": "gar",
    "pickerels": "pickerel",
    "pikes": "pike muskellunge musky muskie",
}


def plain(name: str) -> str:
    """A key that ignores case, spaces and punctuation: `YELLOWPERCH` is `yellow perch`."""
    return "".join(_words(name)) or name.strip()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.replace("×", " x ").casefold())


def _spellings() -> Iterator[tuple[str, tuple[str, str]]]:
    for taxon, listed in _SPECIES.items():
        for species in listed.split(";"):
            names = [" ".join(name.split()) for name in species.split(",")]
            for name in names:
                yield name, (names[0], taxon)
                if binomial := re.fullmatch(r"([A-Z])[a-z]+ (?!bass|darter)([a-z]+)", name):
                    yield f"{binomial[1]}. {binomial[2]}", (names[0], taxon)


def _by_word(table: Mapping[str, str]) -> dict[str, str]:
    return {word.lower(): taxon for taxon, words in table.items() for word in words.split()}


SPELLINGS = dict(_spellings())
_KNOWN = {plain(name): found for name, found in SPELLINGS.items()}
_BY_GENUS, _BY_LAST_WORD = _by_word(_GENERA), _by_word(_LAST_WORDS)


def identify(name: str, taxa: Iterable[str], assigned: Mapping[str, str]) -> tuple[str, str | None]:
    """The species' key, which its synonyms share, and its taxon: `IGNORE`, or None if unknown.

    The user's `assigned` names come first, then the names of `taxa`, then the built-in names.
    """
    species, taxon = _built_in(name)
    for given, target in assigned.items():
        if plain(given) == plain(name) or _built_in(given)[0] == species:
            return species, IGNORE if plain(target) == IGNORE else identify(target, taxa, {})[1]
    own = {plain(name): name for name in taxa}
    return species, own.get(plain(name)) or own.get(species) or taxon


def _built_in(name: str) -> tuple[str, str | None]:
    """Also reads `Bass, largemouth`, `Bluegill (YOY)`, plurals, and a subspecies or an author."""
    outside, _, inside = name.partition("(")
    last, _, first = outside.partition(",")
    readings = [w for w in map(_words, (name, outside, f"{first} {last}", inside)) if w]
    for words in (*readings, *(words[:2] for words in readings)):
        for key in _singulars("".join(words)):
            if key in _KNOWN:
                return plain(_KNOWN[key][0]), _KNOWN[key][1]
    for words in readings:
        endings = map(_BY_LAST_WORD.get, _singulars(words[-1]))
        if taxon := _BY_GENUS.get(words[0]) or next(filter(None, endings), None):
            return plain(name), taxon
    return plain(name), None


def _singulars(word: str) -> tuple[str, ...]:
    return word, word.removesuffix("s"), word.removesuffix("es")
