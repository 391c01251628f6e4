"""The roles of the columns that tell who needs more than a seat, and which shelters and vehicles can take them."""

from floodroute.reading.tables.dimensions import Dimension
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.roles import A_NUMBER, IN_ALL, OF_PEOPLE, OF_SHELTERS, OF_SOMETHING_ELSE

_A_WHEELCHAIR = (
    "wheelchair wheelchairs silladeruedas sillasderuedas cadeiraderodas cadeirasderodas fauteuilroulant "
    "fauteuilsroulants kursiroda rolstoel rolstoelen rollstuhl rollstuhle 轮椅 輪椅 車椅子 車いす 車イス"
)
_LIKE_A_WHEELCHAIR = (
    r"wheel ?chair|de ruedas|de rodas|cadeirante|fauteuil|kursi roda|rolstoel|rollstuhl|[轮輪]椅|車(椅子|いす|イス)"
)
_A_STRETCHER = (
    "stretcher stretchers camilla camillas maca macas brancard brancards civiere civieres tandu tragen krankentragen "
    "担架 ストレッチャー"
)
_LIKE_A_STRETCHER = r"stretcher|camilla|\bmacas?\b|brancard|civiere|\btandu\b|担架|ストレッチャー"
# These make a header one of everybody, of the others, or of a building.
_OF_OTHERS = (
    rf"{OF_SOMETHING_ELSE.replace('|no|', '|')}|\b(not|non|without|incl\w*|excl\w*|except|name|notes?|since)\b|"
    r"未|非|不含|包括"
)
_PEOPLE_WHO_ARE = (
    f"{IN_ALL} {A_NUMBER} people person persons residents patients users who are is in on by a which whom need needs "
    "needing personas pessoas personnes en em orang warga pengguna personen "
    "人 人数 人员 人口 群众 者 老人 利用 使用 其中"
)
_SOME_PEOPLE = (Dimension.PEOPLE, Dimension.HOUSEHOLDS, Dimension.SHARE)

WHEELCHAIR = ColumnRole(
    "wheelchair",
    f"{_A_WHEELCHAIR} cadeirante cadeirantes rolstoelgebruikers rollstuhlfahrer",
    _LIKE_A_WHEELCHAIR,
    rf"{_OF_OTHERS}|access|ramp",
    qualifiers=f"{_PEOPLE_WHO_ARE} bound uses",
    dimensions=_SOME_PEOPLE,
)
STRETCHER = ColumnRole(
    "stretcher",
    f"{_A_STRETCHER} bedridden bedbound encamados postrados acamados alites grabataires tirahbaring bedlegerig "
    "bedlegerigen bettlagerig bettlagerige 卧床 臥床 寝たきり",
    rf"{_LIKE_A_STRETCHER}|bed ?(ridden|bound)|[ae]n?camad|postrad|\balite|grabataire|bedlegerig|bettlagerig|"
    r"[卧臥]床|寝たきり",
    _OF_OTHERS,
    qualifiers=f"{_PEOPLE_WHO_ARE} cases 长期",
    dimensions=_SOME_PEOPLE,
)
NEEDS = ColumnRole("needs", "needs need mobility necesidad necessidade besoin behoefte mobiliteit 需求")  # of a call
TRAPPED = ColumnRole(
    "trapped",
    "trapped stranded marooned toberescued torescue awaitingrescue needrescue needsrescue needingrescue rescueneeded "
    "atrapados atrapadas ilhados ilhadas piegees pieges terjebak terperangkap ingesloten eingeschlossen "
    "被困 受困 待救援 待救 孤立 要救助",
    r"\b(trapped|stranded|marooned|to (be )?rescued?|(awaiting|needs?|needing) rescue|rescue needed|atrapad[oa]s?|"
    r"ilhad[oa]s?|piegee?s?|terjebak|terperangkap|ingesloten|eingeschlossen\w*)\b|[被受]困|待救|孤立|要救助",
    rf"{_OF_OTHERS}|\b(hours?|days?|floor|cars?|vehicles?|animals?|pets?|livestock)\b|时间|时长|原因|楼层|位置|地点|车",
    qualifiers=_PEOPLE_WHO_ARE,
    dimensions=_SOME_PEOPLE,
)

CARE_BEDS = ColumnRole(
    "care_beds",
    "carebeds carebed careplaces carecapacity nursingbeds nursingplaces medicalbeds medicalcots hospitalbeds "
    "specialneedsbeds camasdecuidados camasmedicas camashospitalarias leitosdecuidados leitoshospitalares "
    "litsmedicalises litsdesoins tempattidurperawatan zorgbedden pflegebetten pflegeplatze "
    "护理床 医疗床 病床 介護ベッド 介護用ベッド",
    r"\b(care|nursing|medical|hospital|special needs)\b.*\b(beds?|cots)\b|\bbeds?\b.*\b(care|nursing|medical)\b|"
    r"zorgbed|pflegebett|(护理|医疗)床|病床|介護.*(ベ|床)",
    rf"{_OF_OTHERS}|occup|\b(taken|used|in use)\b|已",
    qualifiers=f"{IN_ALL} {A_NUMBER} free available vacant spare capacity has libres vrije freie 位 剩余 空余 空き",
    dimensions=(Dimension.PEOPLE, Dimension.SHARE),
)

_PLACES_FOR = (
    f"{IN_ALL} {A_NUMBER} place places space spaces position positions seats capacity max for plazas lugares "
    "plaatsen platze 位 座位 台数"
)
_NO_PLACES = rf"{_OF_OTHERS}|\b(with|width|length|weight)\b"
WHEELCHAIR_PLACES = ColumnRole(
    "wheelchairs",
    f"{_A_WHEELCHAIR} rolstoelplaatsen rollstuhlplatze",
    _LIKE_A_WHEELCHAIR,
    _NO_PLACES,
    qualifiers=f"{_PLACES_FOR} accessible",
    dimensions=(Dimension.PEOPLE,),
)
STRETCHER_PLACES = ColumnRole(
    "stretchers", _A_STRETCHER, _LIKE_A_STRETCHER, _NO_PLACES, qualifiers=_PLACES_FOR, dimensions=(Dimension.PEOPLE,)
)

OF_NEEDS = (STRETCHER, WHEELCHAIR, TRAPPED)
OF_EVACUEES = (*OF_PEOPLE, *OF_NEEDS)
OF_DESTINATIONS = (*OF_SHELTERS, CARE_BEDS)
BESIDES_SEATS = (WHEELCHAIR_PLACES, STRETCHER_PLACES)
OF_CALLS = (*OF_PEOPLE, WHEELCHAIR, STRETCHER, NEEDS)
