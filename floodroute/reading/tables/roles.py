"""The one table of what a column can be for, and of the headers that say so. docs/lists.md has it in words.

No list of words covers the world's headers, so whatever these miss is named by `leftovers.py`.
"""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import some_of
from floodroute.reading.tables.headers import UNDER, header_keys, plain_words
from floodroute.reading.tables.table import Table


@dataclass(frozen=True, eq=False)
class ColumnRole:
    """Says what a column is for.

    `headers` are whole headers that mean it, the surest first. A header also fits if its words have the pattern `like`
    and not `unlike`. `tags` is a pattern for its HXL hashtag, with the attributes in alphabetical order.
    """

    name: str
    headers: str = ""
    like: str = ""
    unlike: str = ""
    tags: str = ""

    @cached_property
    def keys(self) -> list[str]:
        return self.headers.split()


_OF_SOMETHING_ELSE = r"\b(id|code|no|type|status|date|time|unit|units|uom|source|method|url|link)\b"
_A_PERSON = (
    r"contact|respond|enumer|interview|submit|report|user|manager|officer|focal|driver|owner|key informant|"
    r"kontak|petugas|responsa|联系|负责|担当|氏名|姓名"
)
_SUBGROUP = (
    r"\b(with|without|who|aged?|under|over|fe?males?|males?|wom[ae]n|m[ae]n|f|m|girls?|boys?|adults?|hh|"
    r"sick|injured|dead|missing|new|left|arriv\w*|depart\w*|max\w*|mujeres|hombres|femmes|hommes|mulheres|homens)\b|"
    r"\b(con|avec|com|dengan)\b|\b\d\d? (to )?\d\d?\b|\b[1-8]\d\b|child|elder|infant|disab|pregn|vulner|"
    r"household|famil|"
    r"capaci|kapasit|nin[oa]s|enfant|crianc|idos|discap|handicap|deficien|hogar|menage|laki|perempuan|lansia|balita|"
    r"anak|\bkk\b|男|女|老|儿童|残|障|户|世帯|高齢|収容|容纳|死亡"
)
_A_RATE = r"dens|km2|sq ?(km|mi)|\bper\b|perkm|percent|pct|share|ratio|rate|growth|kepadatan|密度|比|率"

NAME = ColumnRole(
    "name",
    "name site sitename depot title incidenttitle nombre nome nom nama 名称 名稱 名前 施設名 避難所名 shelter facility",
    r"\b(name|nombre|nome|nom|nama|naam|nm)\b|名称|名稱|施設名|所名",
    rf"{_A_PERSON}|{_OF_SOMETHING_ELSE}|\b(instance|file|form|item|product|road|street|adm\w*|country|province|region|"
    r"state|county|city|org\w*|agency|barang)\b|物资|物品|品名|道路",
    r"#loc(\+\w+)*\+name(\+\w+)*|#loc|#(site|facility)\+name",
)
DISTRICT = ColumnRole(
    "district", "district ward village barrio bairro quartier kelurahan desa 社区 地区"
)  # for want of a name
ID = ColumnRole("id", "id siteid depotid code codigo kode 编号", tags=r"#(loc\+code|meta\+id)(\+\w+)*")
NODE = ColumnRole("node", "node nodeid 节点")
LAT = ColumnRole("lat", tags=r"#geo(\+\w+)*\+lat(\+\w+)*")
LON = ColumnRole("lon", tags=r"#geo(\+\w+)*\+lon(\+\w+)*")
END_LAT, END_LON = ColumnRole("end_lat"), ColumnRole("end_lon")
POSITION = ColumnRole("position", tags=r"#geo(\+coord|\+wgs84)*")
SHAPE = ColumnRole("geometry", "geometry wkt geom thegeom", tags=r"#geo\+(bounds|wkt)")
PLACE = ColumnRole(
    "place",
    "place junction intersection location address lugar ubicacion direccion cruce local localizacao endereco "
    "cruzamento lieu adresse carrefour lokasi alamat tempat 位置 地点 地址 路口 路段 場所 住所 所在地",
    r"\b(location|address|intersection|junction|lokasi|alamat)\b|积水(点|位置|地点|路段|部位)|易涝点|具体位置|详细地址|封闭路段|"
    r"管制路段|冠水箇所|規制区間",
    rf"{_OF_SOMETHING_ELSE}|mail|\bip\b|\b(lat|lon|lng|x|y|latitude|longitude|altitude|precision|accuracy)\b|数|编号|深",
    r"#loc\+address(\+\w+)*",
)
ROAD = ColumnRole(
    "road",
    "road street roadname streetname roadnames roadwayname roadway onstreet street1 road1 calle via rua rue route voie "
    "jalan namajalan ruasjalan 道路 道路名称 路名 路線名",
)
FROM = ColumnRole(
    "from",
    "from fromstreet fromroad between crossstreet street2 road2 start desde entre de depuis dari 起点 起 始点",
)
TO = ColumnRole("to", "to tostreet toroad and end hasta ate a jusqua sampai ke 终点 止 止点 終点")
EDGE = ColumnRole("edge", "edge")
AMOUNT = ColumnRole(
    "amount",
    "amount",
    r"^(total |\w+ )?(amounts?|quantity|qty|cantidad|quantidade|qtde?|quantite|qte)\b|"
    r"^(total )?(stock|demand|supply|capacity|needs?|needed|required|requested|existencias|demanda|necesidad|estoque|"
    r"necessidade|besoins?|jumlah|stok|kebutuhan|kuantitas)\b|数量|需求量|库存|在庫|必要数|必要量|備蓄数|備蓄量",
    rf"{_OF_SOMETHING_ELSE}|\b(name|node|priority)\b",
    r"#(item|need|stock|indicator|value)(\+\w+)*\+(num|qty|quantity|amount)(\+\w+)*|#(quantity|amount)(\+\w+)*",
)
PER_DAY = ColumnRole("per_day", "perday daily isdaily dailyneed 每日需求")  # and whatever `rates.py` finds to be daily
FREQUENCY = ColumnRole("per_day", "frequency recurring repeats howoften frecuencia frequencia frequence frekuensi 频率")
UNIT = ColumnRole(
    "unit",
    like=r"^(amount|quantity|qty|stock|demand)? ?(units?|uom|unidad(es|e)?|unite|satuan)$|^(计量|数量)?单位$|単位",
)
PRIORITY = ColumnRole(
    "priority",
    "priority prio urgency urgencylevel urgencia urgence urgensi 紧急程度 緊急度",
    r"priori[td]|优先|優先",
    tags=r"#(priority|severity)(\+\w+)*",
)
PEOPLE = ColumnRole(
    "people",
    "people",
    r"popul|people|inhabit|resident|\bpersons?\b|individu|evacuees|\bidps?\b|occupants|beneficiar|head ?count|"
    r"\b(t|tot|total)? ?pop(?!up)|^[a-z]{3} general \d{4}$|inwoner|einwohner|poblac|personas|habitant|pessoas|"
    r"moradores|"
    r"desabrigados|evacuados|personnes|penduduk|jiwa|pengungsi|人口|人数|避難者",
    rf"{_SUBGROUP}|{_A_RATE}|{_OF_SOMETHING_ELSE.replace('|no|', '|')}|contact|residential|\bname\b",
    r"#(population|affected|inneed|targeted|reached)(\+(ind|total|num|all|idps?|displaced|refugees))*",
)
CAPACITY = ColumnRole(
    "capacity",
    like=r"capaci[td]|^(beds|places|plazas|aforo|vagas)$|kapasitas|daya tampung|容量|容纳|収容|定員",
    tags=r"#capacity(\+\w+)*",
)
WITHOUT_CAR = ColumnRole(
    "without_car",
    like=r"\b(no|without|sin|sem|sans|tanpa) (a )?(cars?|vehicles?|transport\w*|coche|carro|voiture|"
    r"vehiculo|mobil|kendaraan)\b|carless|nocar|needs? (a )?(bus|transport\w*|ride|lift)|无车|需转运",
)
ITEM = ColumnRole(
    "item",
    "item items itemname itemtype goods product commodity articulo producto produto article produit barang namabarang "
    "jenisbarang 物资 物资名称 物品 品名 品目 物資",
    tags=r"#item(\+(name|type))?",
)
WEIGHT = ColumnRole(
    "weight",
    like=r"^(unit |item )?(weight|peso|poids|berat)( (per \w+|each|unitario|unitaire|satuan))?"
    r"( (kg|t|lb|g))?( each| per \w+)?$|^(kg|t|lb|g) (each|per \w+)$|^(单位|单件)?重量|单重",
)
VOLUME = ColumnRole(
    "volume",
    like=r"^(unit |item )?(volume|volumen)( (per \w+|each|unitario|unitaire))?( (m3|m ?³|l))?( each| per \w+)?$|"
    r"^(m3|m ?³) (each|per \w+)$|^(单位|单件)?体积",
)
DUE = ColumnRole(
    "due",
    "due",
    r"^(due|deadline)( (by|at|time|date|date time))?$|^(needed|required|wanted|deliver|delivery|arrive) (by|before)$|"
    r"^(latest|delivery) (time|deadline)$|^(hora|fecha|heure|date) limite$|^(prazo|echeance|batas waktu|uiterlijk)$|"
    r"截止|最迟|期限",
)
OPENS = ColumnRole(
    "opens",
    "opens",
    r"^opens?( at| from)$|^opens$|^opening( time)?$|^(not before|earliest)$|"
    r"^(abre|apertura|ouverture|jam buka)$|开门时间",
)
CLOSES = ColumnRole(
    "closes",
    "closes",
    r"^closes?( at)$|^closes$|^closing( time)?$|^open (until|till|to)$|^(cierra|cierre|fermeture|jam tutup)$|关门时间",
)
OPENING_HOURS = ColumnRole(
    "opening_hours", "openinghours", r"^(open|opening|receiving|delivery) (hours|times|window)$|^horario$|开放时间"
)
STOP_MINUTES = ColumnRole(
    "stop_minutes",
    "stopminutes",
    r"^(stop|unloading|unload|service)( time)?( (min|mins|minutes|h|hours))$|^(stop|unloading|service) time$|"
    r"^minutes (a|per) stop$|卸货时间|停留时间",
)
KIND = ColumnRole(
    "kind",
    "kind",
    r"\b(kind|type|amenity|healthcare|category|class|tipo|categoria|categorie|jenis|tipe|kategori)\b|类型|类别|種別|種類|区分",
    r"\b(id|code|geom\w*|osm)\b",
    r"#(loc|indicator|event)\+type(\+\w+)*",
)
STATUS = ColumnRole(
    "status",
    "status state open closed active affected flooded inundated passable verified approved estado etat kondisi",
    r"status|operation(al|ing)|function(al|ing|ality)|^is ?(open|closed|active|flooded|wet|dry)|\b(situac\w+|statut)\b|"
    r"状态|状況|状態|是否|開設",
    tags=r"#(status|access)(\+\w+)*",
)
DATE = ColumnRole(
    "date",
    "date round",
    r"\b(date|datetime|timestamp|updated|reported|as of|until|fecha|data|tanggal|waktu)\b|^time$|日期|时间|"
    r"日時|日付|年月日",
    r"\b(by|source|id)\b|data \w+",
    r"#date(\+\w+)*",
)
TIME = ColumnRole("time", tags=r"#date(\+(reported|occurred|event))?")
EXPIRES = ColumnRole("expires", "expires")
DEPTH = ColumnRole(
    "depth",
    like=r"depth|^(max|water|flood)?(dep|dpth)(m|cm)?$|水深|深度|침수심|tiefe|profond|profund|kedalaman|глубин|calado|tirante|"
    r"alturad(el|e|a)(agua|inunda)|laminad|hauteurd(e|el)?eau|tinggi(an)?(air|genangan|banjir)",
    unlike=r"units?$|uom$|单位$|source|method|date|time|error|accuracy|veloc|snow|rain|precip|降雨|降水|"
    r"雨量|lluvia|chuva|pluie|hujan",
    tags=r"#\w+(\+\w+)*\+depth(\+\w+)*",
)
LEVEL = ColumnRole(
    "level",
    like=r"\b(levels?|stage|wsel?|wl|hwm|peil|waterstand|pegel\w*|wasserstand|nivel|niveau|cota|cote|tma)\b|waterlevel|"
    r"\b(water|flood|mark|peak|surface) elev|^elev(ation)?\b|\bgau?ge (height|reading)|muka air|水位",
    unlike=r"\b(ground|terrain|bed|zero|datum|alert|warning|danger|risk|id|code|units?|time|date)\b|警戒|保证|氾濫危険",
)
GAUGE_ZERO = ColumnRole(
    "gauge_zero",
    like=r"\b(gau?ge (zero|datum)|zero( level| height)?|datum (m|ft|elev\w*|height|offset))\b|pegelnull|零点",
)
RADIUS = ColumnRole(
    "radius", like=r"radius|半径|半徑|jari ?jari|^(buffer|rayon|radio|raio|影响范围|范围) ?(k?m|ft|米|公里)?$"
)
CONTACT = ColumnRole(
    "contact",
    like=r"contact|contato|kontak|phone|\b(tel|mobile|cell|telp|hp|whatsapp|e ?mail|focal point|manager)\b|"
    r"telefon|telepon|responsa|联系|电话|手机|负责人|電話|連絡|担当",
    tags=r"#contact(\+\w+)*",
)
ADDRESS = ColumnRole(
    "address", like=r"\b(address|direccion|endereco|adresse|alamat)\b|地址|住所|所在地", unlike=r"\bip\b"
)
NOTE = ColumnRole(
    "note",
    "note",
    r"\b(notes?|remarks?|comments?|description|instructions?|notas?|obs|observac\w+|comentarios?|remarques?|"
    r"commentaires?|catatan|keterangan)\b|备注|说明|備考",
    tags=r"#(description|meta\+notes?)(\+\w+)*",
)
IGNORE = ColumnRole("ignore")

UNIT_NAME = ColumnRole(
    "name",
    "name callsign plate licenseplate registration nombre nome nom nama nopol 名称 车牌 车牌号 名前",
    r"\bname\b",
    rf"{_A_PERSON}|depot|base",
)
VEHICLE_ID = ColumnRole("id", "id vehicleid unitid fleetid 车辆编号 编号")
VEHICLE_STATUS = ColumnRole(
    "status", "status vehiclestatus servicestatus inservice estado situacao etat statut kondisi 状态 车辆状态 状態"
)
AVAILABILITY = ColumnRole("status", "available availability operational serviceable condition state 是否可用 可用")
DEPOT = ColumnRole(
    "depot",
    "depot base home homedepot warehouse deposito almacen armazem entrepot gudang posko 仓库 所属仓库 驻地 拠点",
    r"\b(depot|warehouse)\b",
)
CLASS = ColumnRole(
    "vehicle",
    "vehicle class vehicleclass vehicletype type kind tipo vehiculo veiculo vehicule jenis kendaraan 车型 类型 車種",
)
PAYLOAD = ColumnRole(
    "capacity",
    "capacity",
    r"capaci[td]|seats|passengers|座位|定員|payload|kapasitas|muatan|charge utile|载重|载货|容量|積載",
)
CARGO_VOLUME = ColumnRole(
    "volume",
    "volume",
    r"^(cargo |load |max )?(volume|volumen|space)( capacity)?( (m3|m ?³|l))?$|^capacity (m3|m ?³)$|容积",
)
COUNT = ColumnRole("count", "count number quantity qty vehicles cantidad quantidade quantite jumlah 数量 台数 辆数")
SHIFT = ColumnRole(
    "shift_h", "shifth shift shifthours hours turno jamkerja 班次时长 工时", r"^shift (length|h|hours|hrs|min)$"
)
MAX_DEPTH = ColumnRole("max_depth", "maxdepth", r"^max(imum)? (water )?depth\b|wading|fording|涉水")
HEIGHT = ColumnRole("height", like=r"^(height|altura|hauteur|tinggi)\b|高度|车高")
WIDTH = ColumnRole("width", like=r"^(width|ancho|largura|largeur|lebar)\b|宽度|车宽")
LADEN_WEIGHT = ColumnRole("weight", like=r"^(gross |laden |total )?(weight|peso|poids|berat)\b|^gvwr?\b|总重|总质量")
AVAILABLE_FROM = ColumnRole(
    "from", "from start availablefrom shiftstart starttime desde inicio debut mulai 开始 开始时间"
)
UNTIL = ColumnRole("until", "until to end availableuntil shiftend endtime hasta fim fin sampai 结束 结束时间")
DRIVER = ColumnRole("driver", like=r"driver|crew|conductor|motorista|chauffeur|sopir|司机|驾驶员|運転手")
DRIVER_NAME = ColumnRole(
    "driver",
    like=DRIVER.like,
    unlike=rf"{_OF_SOMETHING_ELSE}|\b(number|count|size|licen[cs]e|hours|shift|address)\b|人数|证|编号",
)
RADIO = ColumnRole("contact", like=r"\b(radio|vhf|uhf)\b|对讲|电台|無線")
DRAUGHT = ColumnRole("draught", like=r"^(draught|draft|calado)\b|吃水")
SPEED = ColumnRole("speed", like=r"^(boat )?(speed|velocidad|velocidade|vitesse|kecepatan)\b|航速|速度")

WHERE_IT_IS = (LAT, LON, POSITION, SHAPE, PLACE, ROAD, FROM, TO)
OF_PLACES = (NAME, ID, NODE, *WHERE_IT_IS, STATUS, DATE, KIND, CAPACITY, CONTACT, NOTE, IGNORE)
OF_HOURS = (DUE, OPENS, CLOSES, OPENING_HOURS, STOP_MINUTES)
OF_SITES = (*OF_PLACES, AMOUNT, PER_DAY, UNIT, PRIORITY, ITEM, WEIGHT, VOLUME, *OF_HOURS)
OF_PEOPLE = (*OF_PLACES, PEOPLE, PRIORITY, WITHOUT_CAR, DISTRICT)
OF_A_FLEET = (
    *(UNIT_NAME, DEPOT, CLASS, PAYLOAD, CARGO_VOLUME, UNIT, COUNT, SHIFT, AVAILABLE_FROM, UNTIL),
    *(MAX_DEPTH, HEIGHT, WIDTH, LADEN_WEIGHT, DRAUGHT, SPEED, VEHICLE_ID, VEHICLE_STATUS, IGNORE),
)
OF_WATER = (*WHERE_IT_IS, DEPTH, LEVEL, GAUGE_ZERO, UNIT, RADIUS, TIME, IGNORE)
OF_CLOSURES = (*WHERE_IT_IS, END_LAT, END_LON, EDGE, KIND, DEPTH, RADIUS, EXPIRES, NOTE, IGNORE)


@lru_cache(8192)
def fits(role: ColumnRole, header: str) -> bool:
    """Tell whether a header has the words of a role. The part under a heading or in a form's group counts alone too."""
    if not set(role.keys).isdisjoint(header_keys(header)):
        return True
    own = re.split(rf"{UNDER}|/(?=[^\s/)]+$)", header)[-1]
    wordings = {plain_words(each) for each in (header, own, re.sub(r"[(（].*", "", own), *header.split(UNDER))}
    is_vetoed = role.unlike and re.search(
        role.unlike, plain_words(re.sub(r"\(.*\)", "", header) if role is AMOUNT else header)
    )
    return bool(role.like) and any(re.search(role.like, each) for each in wordings) and not is_vetoed


def counts_people(header: str) -> bool:
    """Tell whether a header speaks of people, or of some of them."""
    return re.search(f"{PEOPLE.like}|{_SUBGROUP}", plain_words(header)) is not None


def stated(table: Table, role: ColumnRole) -> list[str] | None:
    """Return the columns that the user or an HXL tag gives a role, or None if neither says."""
    if role.name in table.told:
        return table.told[role.name]
    tagged = [name for name in table.untold if role.tags and re.fullmatch(role.tags, table.tags.get(name, ""))]
    return tagged or None


def candidates(table: Table, role: ColumnRole) -> list[str]:
    """List the columns that may have a role, the surest first. Nested ones count only if there are no others."""
    if (columns := stated(table, role)) is not None:
        return columns
    free = [name for name in table.untold if name not in table.taken_for_others(role.name)]
    exact = [column for key in role.keys if (column := table.find(key)) in free and column is not None]
    alike = [name for name in free if fits(role, name)]
    return list(dict.fromkeys([*exact, *([name for name in alike if UNDER not in name] or alike)]))


def column_for(table: Table, role: ColumnRole) -> str | None:
    """Take the surest column for a role, if there is one."""
    return table.take_as(role.name, next(iter(candidates(table, role)), None))


def columns_for(table: Table, role: ColumnRole) -> list[str]:
    """Take every column that has a role."""
    return [column for column in candidates(table, role) if table.take_as(role.name, column)]


def only_one(table: Table, role: ColumnRole, columns: list[str], what: str, more_advice: str = "") -> str | None:
    """Take the one candidate for a role, or the one that has the role's very name. Of two others, take neither."""
    if len(columns) > 1 and (own := table.find(role.name)) in columns and stated(table, role) is None:
        return table.take_as(role.name, own)
    if len(columns) > 1:
        raise InputError(
            phrase(
                "{file}: it is not clear which to take, since several columns could hold {what}: {names}.[[ "
                "Name one, as in {mend}{more}.]]",
                file=table.name,
                what=what,
                names=some_of(columns, 12),
                mend=table.column_option(role.name, columns[0]),
                more=more_advice,
            )
        )
    return table.take_as(role.name, next(iter(columns), None))
