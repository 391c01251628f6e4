"""The roles of the columns in a fleet's list."""

from floodroute.reading.tables.care_roles import BESIDES_SEATS
from floodroute.reading.tables.dimensions import Dimension
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.roles import A_PERSON, IGNORE, OF_GOODS, OF_SOMETHING_ELSE, UNIT

_A_VEHICLE = "vehicle truck lorry bus boat vehiculo veiculo vehicule kendaraan voertuig fahrzeug 车辆 車両"
_AT_MOST = "max maximum maxima maximo maximale maks 最大 额定 核定"
_A_LENGTH = (Dimension.LENGTH,)

PLATE = ColumnRole(
    "name",
    "plate licenseplate licenceplate registration placa matricula immatriculation nopol kenteken kennzeichen 车牌",
    qualifiers=f"{_A_VEHICLE} number no nr 号 号码",
)
UNIT_NAME = ColumnRole(
    "name",
    f"name callsign {PLATE.headers} nombre nome nom nama naam 名称 名前",
    r"\bname\b",
    rf"{A_PERSON}|depot|base",
    qualifiers=f"{PLATE.qualifiers} unit",
)
VEHICLE_ID = ColumnRole(
    "id", "id vehicleid unitid fleetid 车辆编号 编号", whole=r"(vehicle|truck|lorry|bus|boat|fleet|unit) (no|nr|number)"
)
VEHICLE_STATUS = ColumnRole(
    "status",
    "status inservice outofservice estado situacao etat statut kondisi 状态 状態",
    r"status|\b(estado|situacao|etat|statut|kondisi)\b|状态|状態",
    qualifiers=f"{_A_VEHICLE} service current operational",
)
AVAILABILITY = ColumnRole(
    "status",
    "available availability operational serviceable roadworthy condition state active broken unavailable "
    "disponible disponivel beschikbaar inzetbaar 是否可用 可用",
    qualifiers=f"{_A_VEHICLE} is now today",
)
DEPOT = ColumnRole(
    "depot",
    "depot base home warehouse garage deposito almacen armazem entrepot gudang posko standplaats 仓库 所属仓库 "
    "驻地 拠点",
    r"\b(depot|warehouse)\b",
    qualifiers="name id start",
)
CLASS = ColumnRole(
    "vehicle",
    "vehicle class type kind tipo vehiculo veiculo vehicule jenis kendaraan voertuig soort 车型 类型 車種",
    qualifiers="车辆",
)
_CAPACITY_WORDS = "capacity capacidad capacidade capacite kapasitas capaciteit kapazitat 容量"
_CAPACITY_LIKE = r"capaci[td]|kapasitas|容量"
_NO_CARGO = (
    r"\b(fuel|tank|diesel|petrol|battery|engine|pump|tow\w*|winch|crane|lift\w*|axle|combustible|combustivel|tanque|"
    r"carburant|reservoir|tangki|bbm|mesin)\b|油|电池|燃料"
)
PAYLOAD = ColumnRole(
    "capacity",
    f"{_CAPACITY_WORDS} payload maxload maximumload loadlimit chargeutile cargautil muatan laadvermogen nutzlast 载重 "
    "载货 載重 積載 载质量",
    rf"{_CAPACITY_LIKE}|payload|\b(load|carga|seats|passengers)\b|muatan|charge utile|载重|载货|積載",
    rf"{_NO_CARGO}|\b(time|minutes)\b",
    qualifiers=f"{_A_VEHICLE} {_AT_MOST} load cargo carrying weight carga charge angkut 量",
    dimensions=OF_GOODS,
)
_SEAT_WORDS = (
    "seats passengers pax asientos plazas assentos lugares pasajeros passageiros sieges places kursi penumpang "
    "zitplaatsen sitzplatze 座位 定員 核载人数 载客"
)
SEATS = ColumnRole(
    "capacity",
    f"{_SEAT_WORDS} {_CAPACITY_WORDS}",
    rf"{_CAPACITY_LIKE}|seat|passenger|座位|定員|载客",
    rf"{_NO_CARGO}|wheelchair|stretcher|standing|\b(load|cargo|carga|weight)\b",
    qualifiers=f"{_A_VEHICLE} {_AT_MOST} seating seated seat passenger number no total numero nombre jumlah aantal "
    "数 量 乗車 人数",
    dimensions=(Dimension.PEOPLE,),
)
# Beside a payload, which may be called the capacity.
OWN_SEATS = ColumnRole(
    "seats",
    f"{_SEAT_WORDS} people persons personas pessoas personnes orang personen",
    r"seat|passenger|座位|定員|载客",
    SEATS.unlike,
    qualifiers=f"{SEATS.qualifiers} {_CAPACITY_WORDS}",
    dimensions=(Dimension.PEOPLE,),
)
CARGO_VOLUME = ColumnRole(
    "volume",
    "volume volumen space 容积",
    r"容积",
    _NO_CARGO,
    qualifiers=f"{_AT_MOST} cargo load capacity carga 货厢",
    whole=r"capacity (m3|cbm|ft3|cu ?ft)",
    dimensions=(Dimension.VOLUME,),
)
COUNT = ColumnRole(
    "count",
    "count quantity qty vehicles cantidad quantidade quantite jumlah aantal anzahl 数量 台数 辆数",
    r"^number$",
    qualifiers=_A_VEHICLE,
    whole=r"(number|no) of (vehicles|trucks|lorries|buses|boats)",
)
SHIFT = ColumnRole(
    "shift_h",
    "shifth shift hours turno jamkerja dienst 班次 班次时长 工时",
    qualifiers="length duration working work max",
    dimensions=(Dimension.TIME,),
)
MAX_DEPTH = ColumnRole(
    "max_depth",
    "maxdepth wading fording waaddiepte wattiefe 涉水",
    r"^max(imum)? (water )?depth\b|wading|fording|涉水",
    qualifiers=f"{_AT_MOST} depth limit 深度",
    whole=r"max(imum)? (water )?depth",
    dimensions=_A_LENGTH,
)
_OF_THE_WHOLE = f"{_A_VEHICLE} {_AT_MOST} overall total"
HEIGHT = ColumnRole(
    "height",
    "height altura hauteur tinggi hoogte hohe 高度 车高",
    r"\b(height|altura|hauteur|tinggi)\b|高度|车高",
    r"\b(platform|step|deck|bed|floor|load\w*|cargo|door|seat|in\w+or|inside)\b",
    qualifiers=_OF_THE_WHOLE,
    dimensions=_A_LENGTH,
)
WIDTH = ColumnRole(
    "width",
    "width ancho largura largeur lebar breedte 宽度 车宽",
    r"\b(width|ancho|largura|largeur|lebar)\b|宽度|车宽",
    r"\b(platform|deck|bed|load\w*|cargo|door|seat|aisle|tyre|tire|in\w+or|inside)\b",
    qualifiers=_OF_THE_WHOLE,
    dimensions=_A_LENGTH,
)
LADEN_WEIGHT = ColumnRole(
    "weight",
    "weight gvw gvwr gvm peso poids ptac pbt berat gewicht gesamtgewicht 总重 总质量",
    r"^(gross |laden |total )?(weight|peso|poids|berat)\b|^gvwr?\b|总重|总质量",
    qualifiers=f"{_A_VEHICLE} gross laden total bruto 量",
    dimensions=(Dimension.MASS,),
)
AVAILABLE_FROM = ColumnRole(
    "from",
    "from start availablefrom shiftstart starttime desde inicio debut mulai van vanaf beschikbaarvan 开始 开始时间",
)
UNTIL = ColumnRole(
    "until", "until to end availableuntil shiftend endtime hasta fim fin sampai tot beschikbaartot 结束 结束时间"
)
DRIVER = ColumnRole(
    "driver", like=r"driver|crew|conductor|motorista|chauffeur|sopir|司机|驾驶员|運転手", is_copied=True
)
DRIVER_NAME = ColumnRole(
    "driver",
    like=DRIVER.like,
    unlike=rf"{OF_SOMETHING_ELSE}|\b(number|count|size|licen[cs]e|hours|shift|address)\b|人数|证|编号",
    is_copied=True,
)
RADIO = ColumnRole("contact", like=r"\b(radio|vhf|uhf)\b|对讲|电台|無線", is_copied=True)
DRAUGHT = ColumnRole(
    "draught",
    "draught draft calado diepgang 吃水",
    r"^(draught|draft|calado)\b|吃水",
    qualifiers=f"{_AT_MOST} boat 深度",
    dimensions=_A_LENGTH,
)
SPEED = ColumnRole(
    "speed",
    "speed velocidad velocidade vitesse kecepatan snelheid 航速 速度",
    r"^(boat )?(speed|velocidad|velocidade|vitesse|kecepatan)\b|航速|速度",
    qualifiers="boat cruising",
    dimensions=(Dimension.SPEED,),
)

_BEFORE_THE_CAPACITY = (UNIT_NAME, DEPOT, CLASS)
_AFTER_THE_CAPACITY = (
    *(CARGO_VOLUME, UNIT, COUNT, SHIFT, AVAILABLE_FROM, UNTIL),
    *(MAX_DEPTH, HEIGHT, WIDTH, LADEN_WEIGHT, DRAUGHT, SPEED, VEHICLE_ID, VEHICLE_STATUS, IGNORE),
)
OF_A_FLEET = (*_BEFORE_THE_CAPACITY, PAYLOAD, *_AFTER_THE_CAPACITY)
OF_A_MIXED_FLEET = (*_BEFORE_THE_CAPACITY, *BESIDES_SEATS, OWN_SEATS, PAYLOAD, *_AFTER_THE_CAPACITY)
OF_BUSES = (*_BEFORE_THE_CAPACITY, *BESIDES_SEATS, SEATS, *_AFTER_THE_CAPACITY)
