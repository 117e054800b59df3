"""What the name of a column says. Letter case, accents and punctuation do not matter."""

import re
import unicodedata
from functools import lru_cache

from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.values.lengths import UNITS
from kcenter_lifetimes.metrics import axes as spelled

_LETTERS = str.maketrans("ıłøđæ", "iloda")
_inner: set[str] = set()


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    letters = (c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c)[0] != "M")
    return unicodedata.normalize("NFC", "".join(letters))


def simplified(name: str) -> str:
    return "".join(re.findall(r"[^\W_]+", _without_accents(name).casefold().translate(_LETTERS)))


def _set(text: str) -> frozenset[str]:
    """A word with a ~, or in a script that has no spaces, is also found inside longer ones."""
    _inner.update(simplified(w) for w in text.split() if w[0] == "~" or w[0] >= "\u0e00")
    return frozenset(map(simplified, text.split()))


# Whole names, which need no support from the values.
START_NAMES = _set(
    "arrival arrivaltime arrived arrivedat start starttime startdate started startedat tstart "
    "begin begintime validfrom"
)
CREATED_NAMES = _set("created createdat")
TIME_NAMES = _set("time timestamp datetime date t ts")
END_NAMES = _set(
    "deletion deletiontime deleted deletedat expiry expirytime expirydate expires expiresat "
    "expiration expirationtime expirationdate end endtime enddate ended endedat tend stop "
    "stoptime until validuntil validto"
)
DEPARTURE_NAMES = _set("departure departuretime")
LIFETIME_NAMES = _set("lifetime ttl duration lifespan")
ID_NAMES = [_set("id"), _set("identifier uuid key"), _set("name"), _set("label")]

# Words within names.
_START = _set(
    "start started starting begin began bgn pickup checkout unlock onset entry from origin"
)
START = _START | _set("""
    starts begins beginning since ~debut deb ~inicio ini inicial ~inizio inici comienzo desde
    origen origem ~beginn ~anfang aanvang vanaf ~alku alkaa ~poczat ~rozpocz ~zacat ~zahajen ~kezd
    inceput ~baslang ~baslama mulai mula batdau algus ~pradzi sakums ~pocet ~zacet ~zaciat
    ~hasier শুরু ~начал ~початок ~початку έναρξη έναρξης
    بداية البداية البدء شروع התחלה प्रारंभ आरंभ शुरू เริ่ม
    开始 開始 起始 起 开工 開工 着工 시작 착공
""")
_OPENED = _set(
    "created creation opened open requested request received reported issued arrival arrived "
    "occurred occ discovery born"
)
OPENED = _OPENED | _set("""
    commissioning commissioned instalacion deploy deployed deployment takeoff departed
    logged ignition alarm alert apertura abertura ouverture ocurrencia ocorrencia deteccion alerta
    alerte ~возникнов 发生 發生 発生 발생
""")
CLOSED = _set(
    "closed close completed completion resolved return returned checkin lock exit expiry expires "
    "expired expiration deleted deletion"
)
_END = CLOSED | _set("end ended ending stop stopped dropoff finish finished until")
END = _END | _set("""
    ends fin fine fim final ~finaliz termino termine ~terminac hasta ende eind einde slut slutt
    ~loppu ~paatty koniec konca konec ~zakoncz ~ukoncen vege ~befejez sfarsit ~bitis selesai akhir
    lopp ~pabaig beigas kraj ~zavrs ~zakljuc ~amaier tamat край শেষ
    ketthuc ~оконч конец конца ~заверш ~закінч кінець λήξη λήξης نهاية النهاية الانتهاء پایان סיום
    समाप्ति अंत สิ้นสุด 结束 結束 終了 迄 终止 截止 完工 竣工 完了 종료 준공
""")
_SETTLED = _set(
    "to resolution cleared contained containment removed dest destination recovery extinguished"
)
SETTLED = _SETTLED | _set("""
    closing closure decommissioned decommissioning suspension fermeture baja baixa 撤 廃止 폐지
    control controlled recover recovered retrieval landing
    ~restor destino cierre cloture chiusura fechamento ~encerra ~conclus ~extinc
    ~ликвидац 恢复 復旧 복구
""")
FROM = _set("nuo alates von ab van fra fran od dal du с от")
UNTIL = _set("iki kuni lidz bis tot til till tom do al au ate fi по до")
"""These two count only at the end of a name, since they mean other things elsewhere."""
ASIDE = _set("""
    updated update modified due birth edited edit changed published publication exported export
    extracted scraped fetched retrieved loaded ingested inserted processed snapshot eta maj ajour
    ~modific ~actualiz ~atualiz ~aggiorn ~aktualis ~aktualiz ~andert ~anderung stand
    ~gewijzigd ~publica ~pubblica creacion criacao creazione ~erstell registro cadastro
    ~обновл ~изменен 更新 修改 수정 기준
""")
"""Times that are about the record, and not about what it describes."""
FORECAST = _set("""
    estimated expected predicted est planned plan scheduled proposed target ~prevu ~previs ~estimad
    ~programad ~geplant ~voraussicht ~gepland ~planowan ~planlanan ~планов 予定 计划 預計 预计 예정
""")

DATE_WORDS = _set("""
    date day fecha data dia jour ~datum dato dag tag pvm tarih tarihi tanggal ngay дата ημερομηνία
    تاريخ วันที่ 日期 年月日 日付 日 일자 날짜 일
""")
HOUR_WORDS = _set("hour hr hora heure ora ore uur stunde godzina saat saati jam gio час ώρα")
CLOCK_WORDS = HOUR_WORDS | _set("""
    time horario orario ~uhrzeit ~zeit ~tijd tid klo aika czas cas время
    เวลา 时间 時間 時刻 시간 시각
""")
DATED = _set("time timestamp date")
TIME_WORDS = DATED | _set("datetime ts dt at on utc local iso epoch unix")
ANY_TIME = TIME_WORDS | DATE_WORDS | CLOCK_WORDS | _set("of de du da di del clock tm 日時 일시")
DURATION = LIFETIME_NAMES | _set("""
    duree ~dauer duracion duracao durata duur kesto ~длительн ~продолжительн 时长 所要
""")
_UNITS_ABROAD = {
    "s": _set("segundos secondes secondi sekunden"),
    "min": _set("minutos minuti minuten минут"),
    "h": _set("horas heures ore stunden uren часов"),
    "d": _set("dias jours giorni tage tagen dagen дней"),
}
CALENDAR = [
    _set("year yr ano annee an anno jahr jaar rok год 年"),
    _set("month mo mes mois mese monat maand месяц 月"),
    _set("day dy dia jour giorno tag dag день 日"),
    HOUR_WORDS,
    _set("minute minuto"),
    _set("second segundo"),
]

LATITUDE, LONGITUDE = spelled.LATITUDE, spelled.LONGITUDE
NORTH = LATITUDE | _set("""
    ~latitud lattitude lati breite ~breitengrad
    breedtegraad breedte breddegrad leveysaste szerokosc sirka
    laiuskraad leveyspiiri platuma platums sirina ширина অক্ষাংশ
    szelesseg enlem lintang vido широта πλάτος عرض العرض רוחב अक्षांश ละติจูด 纬度 緯度 北緯 위도
""")
EAST = LONGITUDE | _set("""
    ~longitud longi lange laenge ~langengrad ~laengengrad lengtegraad lengte lengdegrad
    langdegrad pikkuskraad pituuspiiri ilguma garums duzina dolzina dlzka дължина দ্রাঘিমাংশ
    pituusaste dlugosc delka hosszusag boylam bujur kinhdo долгота довгота μήκος طول الطول אורך
    देशांतर ลองจิจูด 经度 經度 経度 東経 경도
""")
SIZES = _set(
    "breite breedte szerokosc sirka lange laenge lengte dlugosc delka sirina duzina ширина"
)
"""These also mean width and length."""
ROW_WORDS = _set(
    "unique ride trip rental journey event incident request sr case complaint record row object "
    "order doc document enquiry collision crash accident gbif"
)
"""With a word for an id, these name the row itself, as vendor_id and bike_id do not."""
ID_WORDS = _set("id key uuid number no")
MOVERS = _set("mmsi imo icao hex callsign vehicle vessel ship bus bike device plate tag track")
EMBEDDING_WORDS = _set("embedding embeddings emb vector vectors vec features")
GEOMETRY_WORDS = _set("geometry geom wkt")
PLACE_WORDS = _set("location position coordinates coords point geolocation loc gps")
EASTINGS = _set("x ew easting east rechtswert este")
GRID = EASTINGS | _set("y z northing north hochwert norte")
AXIS = re.compile(r"[xyz]\d*")

STARTS, ENDS = START | OPENED, END | SETTLED
ENGLISH = _START | _OPENED | _END | _SETTLED
"""These need less support from the values: runs that rest on them must keep their results."""
_WHOLE_NAMES = _set("tarr tdel").union(
    *(START_NAMES, CREATED_NAMES, TIME_NAMES, END_NAMES, DEPARTURE_NAMES, LIFETIME_NAMES),
    *(*ID_NAMES, LATITUDE, LONGITUDE),
)
_PARTS = STARTS | ENDS | ROW_WORDS | LIFETIME_NAMES | LATITUDE | LONGITUDE | EMBEDDING_WORDS
_PARTS |= _set("time timestamp date id key decimal fecha data hora dato tid pvm aika bau")


def _any_of(choices: frozenset[str] | set[str]) -> str:
    return "|".join(sorted(choices, key=lambda word: (-len(word), word)))


_PART, _INNER = (
    re.compile(_any_of(_PARTS)),
    re.compile(f"({_any_of(_inner)}|(?<=...)(?:ende|fin|fim|eind|slut)$)"),
)
_KEPT = _PARTS | ANY_TIME | FROM | UNTIL | GRID | NORTH | EAST | set(UNITS) | set().union(*CALENDAR)
_SHORT_PLACE = re.compile(r"^([se])(lat|lon|lng)$")
_TWO_WORDS = re.compile(
    r"\b(pick|drop|check|bat|ket|vi|kinh|a) (up|off|in|out|dau|thuc|jour|(?<=[ih] )do)\b"
)


@lru_cache(2**14)
def words(name: str) -> tuple[str, ...]:
    """Also parts words that are run together, as in tripduration, Baubeginn or 開始日."""
    found: list[str] = []
    spaced = " ".join(map(simplified, spelled.words(_without_accents(name))))
    for word in _TWO_WORDS.sub(r"\1\2", spaced).split():
        word = _SHORT_PLACE.sub(lambda m: {"s": "start", "e": "end"}[m[1]] + m[2], word)
        if "".join(parts := _PART.findall(word)) == word:
            found += parts
        else:
            *parts, rest = _INNER.split(word)  # "extinc" stands for extincion, with its ending
            is_ending = parts and rest.isascii() and len(rest) < 6 and rest not in _KEPT
            found += filter(None, parts if is_ending else [*parts, rest])
    for short, meaning in ((FROM, "since"), (UNTIL, "ends")):
        if found and found[-1] in short:
            found[-1] = meaning
    return tuple(found)


def has_word(name: str, among: frozenset[str] | set[str]) -> bool:
    return not among.isdisjoint(words(name))


def stem(name: str, without: frozenset[str]) -> tuple[str, ...]:
    return tuple(word for word in words(name) if word not in without)


def unit_of(name: str) -> str | None:
    """The unit that a name such as duration_min ends with."""
    found = words(name)
    return found[-1] if len(found) > 1 and found[-1] in UNITS else None


def lifetime_unit(name: str) -> str | None:
    """A column of lifetimes may also be called just minutes."""
    plain = simplified(name)
    abroad = (unit for unit, among in _UNITS_ABROAD.items() if has_word(name, among))
    return unit_of(name) or (plain if len(plain) > 2 and plain in UNITS else next(abroad, None))


def is_known(name: str, options: ReadOptions) -> bool:
    """Whether a cell looks like part of a header."""
    given = [options.t_arr, options.t_del, options.lifetime, options.id, *(options.columns or ())]
    plain = simplified(name)
    if plain in _WHOLE_NAMES or AXIS.fullmatch(plain):
        return True
    if any(plain == simplified(column) for column in given if column and not column.isdecimal()):
        return bool(plain)
    if len(name) > 40 or re.search(r"[:=]|\d\d", name):
        return False
    timed = has_word(name, STARTS | ENDS) and has_word(name, TIME_WORDS - {"at", "on"})
    return timed or has_word(name, (NORTH | EAST) - SIZES - {"long"})
