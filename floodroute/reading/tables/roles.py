"""The roles of the columns in lists of places, reports and closures. docs/lists.md names them.

No list of words covers the world's headers. Whatever these miss is a guess, or is named by `leftovers.py`.
"""

import re

from floodroute.reading.tables.dimensions import Dimension
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.vocabulary import AMOUNT_WORDS

OF_SOMETHING_ELSE = r"\b(id|code|no|type|status|date|time|unit|units|uom|source|method|url|link)\b"
A_PERSON = (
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

OF_GOODS = (Dimension.MASS, Dimension.VOLUME, Dimension.PIECES)
_A_PLACE = (
    "site shelter depot warehouse facility place location centre center camp hospital school destination evacuation "
    "sitio albergue refugio centro abrigo local abri posko lokasi tempat locatie 安置点 避难场所 避难所 避難所 "
    "避難場所 施設 仓库 地点 站点 场所"
)
IN_ALL = "total overall totaal gesamt 总 合计 共 総"
A_NUMBER = "number num no nr count estimated est approx numero nombre jumlah aantal anzahl 数 数量"

NAME = ColumnRole(
    "name",
    "name site sitename depot title incidenttitle nombre nome nom nama naam 名称 名稱 名前 施設名 避難所名 shelter "
    "facility warehouse loods magazijn",
    r"\b(name|nombre|nome|nom|nama|naam|nm)\b|名称|名稱|施設名|所名",
    rf"{A_PERSON}|{OF_SOMETHING_ELSE}|\b(instance|file|form|item|product|road|street|adm\w*|country|province|region|"
    r"state|county|city|org\w*|agency|barang)\b|物资|物品|品名|道路",
    r"#loc(\+\w+)*\+name(\+\w+)*|#loc|#(site|facility)\+name",
    qualifiers=f"{_A_PLACE} full official en english district village",
)
DISTRICT = ColumnRole(  # for want of a name
    "district", "district ward village barrio bairro quartier kelurahan desa wijk 社区 地区"
)
ID = ColumnRole("id", "id siteid depotid code codigo kode 编号", tags=r"#(loc\+code|meta\+id)(\+\w+)*")
NODE = ColumnRole("node", "node nodeid 节点")
LAT = ColumnRole("lat", tags=r"#geo(\+\w+)*\+lat(\+\w+)*")
LON = ColumnRole("lon", tags=r"#geo(\+\w+)*\+lon(\+\w+)*")
END_LAT = ColumnRole("end_lat")
END_LON = ColumnRole("end_lon")
POSITION = ColumnRole("position", tags=r"#geo(\+coord|\+wgs84)*")
SHAPE = ColumnRole("geometry", "geometry wkt geom thegeom", tags=r"#geo\+(bounds|wkt)")
PLACE = ColumnRole(
    "place",
    "place junction intersection location address lugar ubicacion direccion cruce local localizacao endereco "
    "cruzamento lieu adresse carrefour lokasi alamat tempat adres locatie 位置 地点 地址 路口 路段 場所 住所 所在地 "
    "积水点 易涝点 冠水箇所 規制区間",
    r"\b(location|address|intersection|junction|lokasi|alamat)\b|积水(点|位置|地点|路段|部位)|易涝点|具体位置|详细地址|封闭路段|"
    r"管制路段|冠水箇所|規制区間",
    rf"{OF_SOMETHING_ELSE}|mail|\bip\b|\b(lat|lon|lng|x|y|latitude|longitude|altitude|precision|accuracy)\b|数|编号|深",
    r"#loc\+address(\+\w+)*",
    qualifiers="site street full delivery banjir 积水 具体 详细 封闭 管制",
)
TOWN = ColumnRole(  # beside an address
    "town",
    "town city village locality plaats woonplaats ort stadt ciudad localidad cidade ville commune kota desa 城市 乡镇",
    is_copied=True,
)
ROAD = ColumnRole(
    "road",
    "road street roadname streetname roadnames roadwayname roadway onstreet street1 road1 calle via rua rue route voie "
    "jalan namajalan ruasjalan straat 道路 道路名称 路名 路線名",
)
FROM = ColumnRole(
    "from",
    "from fromstreet fromroad between crossstreet street2 road2 start desde entre de depuis dari 起点 起 始点",
)
TO = ColumnRole("to", "to tostreet toroad and end hasta ate a jusqua sampai ke 终点 止 止点 終点")
EDGE = ColumnRole("edge", "edge")
AMOUNT = ColumnRole(
    "amount",
    "amount amounts quantity qty stock demand supply need needs needed required requested onhand inventory cantidad "
    "existencias demanda necesidad quantidade qtd qtde estoque necessidade quantite qte besoin besoins jumlah stok "
    "kebutuhan kuantitas aantal hoeveelheid voorraad menge 数量 需求量 库存 库存量 在庫 必要数 必要量 備蓄数 備蓄量",
    r"^(total |\w+ )?(amounts?|quantity|qty|cantidad|quantidade|qtde?|quantite|qte)\b|"
    r"^(total )?(stock|demand|supply|capacity|needs?|needed|required|requested|existencias|demanda|necesidad|estoque|"
    r"necessidade|besoins?|jumlah|stok|kebutuhan|kuantitas)\b|数量|需求量|库存|在庫|必要数|必要量|備蓄数|備蓄量",
    rf"{OF_SOMETHING_ELSE}|\b(name|node|priority)\b",
    r"#(item|need|stock|indicator|value)(\+\w+)*\+(num|qty|quantity|amount)(\+\w+)*|#(quantity|amount)(\+\w+)*",
    qualifiers=f"{IN_ALL} available current in level item necesaria solicitada disponible necessaria disponivel "
    "demandee necessaire nodig 需求 需要 现有 物资",
    dimensions=OF_GOODS,
    takes_rates=True,
    takes_thousands=True,
)
PER_DAY = ColumnRole(  # and whatever `rates.py` finds to be daily
    "per_day", "perday daily isdaily 每日需求", qualifiers=" ".join(AMOUNT_WORDS), dimensions=OF_GOODS
)
FREQUENCY = ColumnRole("per_day", "frequency recurring repeats howoften frecuencia frequencia frequence frekuensi 频率")
UNIT = ColumnRole(
    "unit",
    "unit units uom unitofmeasure unidad unidades unidade unite satuan eenheid einheit 单位 単位",
    r"単位",
    qualifiers="amount quantity qty stock demand medida mesure 计量 数量",
)
PRIORITY = ColumnRole(
    "priority",
    "priority prio urgency prioridad prioridade priorite prioritas prioriteit prioritat urgencia urgence urgensi "
    "优先级 優先度 紧急程度 緊急度",
    r"priori[td]|优先|優先",
    tags=r"#(priority|severity)(\+\w+)*",
    qualifiers="need needs site level rank order nivel niveau tingkat",
)
PEOPLE = ColumnRole(
    "people",
    "people population pop persons individuals residents inhabitants evacuees occupants idps beneficiaries headcount "
    "poblacion personas habitantes evacuados populacao pessoas moradores desabrigados personnes habitants penduduk "
    "jiwa pengungsi inwoners bewoners personen einwohner 人口 人数 避難者",
    r"popul|people|inhabit|resident|\bpersons?\b|individu|evacuees|\bidps?\b|occupants|beneficiar|head ?count|"
    r"\b(t|tot|total)? ?pop(?!up)|inwoner|einwohner|poblac|personas|habitant|pessoas|moradores|"
    r"desabrigados|evacuados|personnes|penduduk|jiwa|pengungsi|人口|人数|避難者",
    rf"{_SUBGROUP}|{_A_RATE}|{OF_SOMETHING_ELSE.replace('|no|', '|')}|contact|residential|\bname\b",
    r"#(population|affected|inneed)(\+(ind|total|num|all|idps?|displaced|refugees))*",
    qualifiers=f"{IN_ALL} {A_NUMBER} tot resident 常住 居民",
    whole=r"[a-z]{3} general \d{4}|(total )?pop(ulation)? ?(19|20)\d\d",
    dimensions=(Dimension.PEOPLE,),
    takes_thousands=True,
)
HOUSEHOLDS = ColumnRole(
    "households",
    "households families hh hogares familias domicilios menages kk huishoudens haushalte 户数 世帯数",
    tags=r"#(population|affected|inneed)\+hh",
    qualifiers=f"{IN_ALL} {A_NUMBER}",
    dimensions=(Dimension.HOUSEHOLDS,),
)
WITHOUT_CAR = ColumnRole(
    "without_car",
    "carless 无车 需转运",
    r"\b(no|without|sin|sem|sans|tanpa|zonder|ohne) (a )?(cars?|vehicles?|veh|transport\w*|coche|carro|voiture|auto|"
    r"vehiculo|mobil|kendaraan|vervoer)\b|carless|nocar|noveh|needs? (a )?(bus|transport\w*|ride|lift)|无车|需转运",
    qualifiers=f"{A_NUMBER} people persons residents 人数 人口",
    whole=r"((number|no) of )?((people|persons|residents|population) )?((with )?(no|without|sin|sem|sans|tanpa|zonder|"
    r"ohne) ?(a )?(cars?|vehicles?|transport|coche|carro|voiture|auto|vehiculo|mobil|kendaraan|vervoer)|"
    r"need(s|ing)? (a )?(bus|transport|transportation|ride|lift))",
    dimensions=(Dimension.PEOPLE, Dimension.HOUSEHOLDS, Dimension.SHARE),
)
_OF_A_SHELTER = (Dimension.PEOPLE, Dimension.HOUSEHOLDS, Dimension.AREA)
CAPACITY = ColumnRole(
    "capacity",
    "capacity beds places capacidad plazas aforo capacidade vagas capacite kapasitas dayatampung capaciteit kapazitat "
    "容量 容纳 収容 收容 定員",
    r"capaci[td]|kapasitas|daya tampung|容量|容纳|収容|收容|定員",
    tags=r"#capacity(\+\w+)*",
    qualifiers=f"{IN_ALL} {A_NUMBER} shelter evacuation max maximum maxima maximale accueil 可 最大 可能 想定 "
    "人数 人員",
    dimensions=_OF_A_SHELTER,
)
OCCUPIED = ColumnRole(
    "occupied",
    "occupied occupancy occupants taken evacuees sheltered currentpopulation ocupacion ocupados ocupadas ocupacao "
    "albergados abrigados occupes occupees terisi pengungsi bezet bezetting belegt 避難者 已安置 已入住 现有人数",
    rf"occup|ocupa|\b(current\w*|already|present|registered|checked in|sheltered|in use)\b|{PEOPLE.like}|已安置|入住",
    rf"{OF_SOMETHING_ELSE.replace('|no|', '|')}|capaci|kapasit|\bmax|\bname\b|contact|収容|收容|容纳|\bpets?\b",
    r"#(reached|capacity\+(occupied|used))(\+\w+)*",
    qualifiers=f"{IN_ALL} {A_NUMBER} current currently now already places beds people actual atual 人数 現在",
    dimensions=(Dimension.PEOPLE, Dimension.HOUSEHOLDS, Dimension.SHARE),
)
FREE_PLACES = ColumnRole(
    "free",
    "free vacant vacancies remaining spare available libres disponibles disponiveis restantes sisa vrij vrije frei "
    "freie 剩余 空余 空き",
    r"\b(free|vacan\w+|remaining|spare|available|left|libres?|disponi\w+|sisa|vrije?)\b|剩余|空余|空き",
    rf"{OF_SOMETHING_ELSE}|\b(from|until|since|days?|hours?)\b",
    r"#capacity\+(available|free|remaining)(\+\w+)*",
    qualifiers="places spaces beds capacity still now plazas vagas capacidad kapasitas plaatsen platze 容量 床位 人数",
    whole=r"(places|spaces|beds) left",
    dimensions=(Dimension.PEOPLE, Dimension.HOUSEHOLDS),
)
FOR_FLOODS = ColumnRole(
    "for_floods",
    "forflood forfloods floodsafe floodshelter 洪水 水害 洪涝",
    r"flood|inunda|inond|banjir|洪|水害",
    qualifiers="suitable fit safe designated 災害種別 災害 対応 指定",
)
ITEM = ColumnRole(
    "item",
    "item items itemname itemtype goods product commodity articulo producto produto article produit barang namabarang "
    "jenisbarang artikel 物资 物资名称 物品 品名 品目 物資",
    tags=r"#item(\+(name|type))?",
)
WEIGHT = ColumnRole(
    "weight",
    whole=r"(unit |item )?(weight|peso|poids|berat|gewicht)( (per \w+|each|unitario|unitaire|satuan))?"
    r"( (kg|t|lb|g))?( each| per \w+)?|(kg|t|lb|g) (each|per \w+)|(单位|单件)?重量|单重",
    like=r"^(单位|单件)?重量|单重",
    dimensions=(Dimension.MASS,),
)
VOLUME = ColumnRole(
    "volume",
    whole=r"(unit |item )?(volume|volumen)( (per \w+|each|unitario|unitaire))?( (m3|l))?( each| per \w+)?|"
    r"m3 (each|per \w+)|(单位|单件)?体积",
    like=r"^(单位|单件)?体积",
    dimensions=(Dimension.VOLUME,),
)
DUE = ColumnRole(
    "due",
    "due",
    r"截止|最迟|期限",
    whole=r"(due|deadline)( (by|at|time|date|date time))?|(needed|required|wanted|deliver|delivery|arrive) (by|before)|"
    r"(latest|delivery) (time|deadline)|(hora|fecha|heure|date) limite|prazo|echeance|batas waktu|uiterlijk|"
    r"(截止|最迟)(送达)?(时间|日期)?|期限",
)
OPENS = ColumnRole(
    "opens",
    "opens 开门时间",
    whole=r"opens? (at|from)|opening( time)?|not before|earliest|abre|apertura|ouverture|jam buka",
)
CLOSES = ColumnRole(
    "closes",
    "closes 关门时间",
    whole=r"closes? at|closing( time)?|open (until|till|to)|cierra|cierre|fermeture|jam tutup",
)
OPENING_HOURS = ColumnRole(
    "opening_hours", "openinghours horario 开放时间", whole=r"(open|opening|receiving|delivery) (hours|times|window)"
)
STOP_MINUTES = ColumnRole(
    "stop_minutes",
    "stopminutes 卸货时间 停留时间",
    whole=r"(stop|unloading|unload|service)( time)? (min|mins|minutes|h|hours)|(stop|unloading|service) time|"
    r"minutes (a|per) stop",
    dimensions=(Dimension.TIME,),
)
KIND = ColumnRole(
    "kind",
    "kind",
    r"\b(kind|type|amenity|healthcare|category|class|tipo|categoria|categorie|jenis|tipe|kategori)\b|类型|类别|種別|種類|区分",
    r"\b(id|code|geom\w*|osm)\b",
    r"#(loc|indicator|event)\+type(\+\w+)*",
    is_copied=True,
)
STATUS = ColumnRole(
    "status",
    "status open closed full active operational functional flooded estado etat statut situacao kondisi 状态 状態 "
    "開設状況",
    r"^(state|affected|inundated|passable|verified|approved)$|status|operation(al|ing)|function(al|ing|ality)|"
    r"^is ?(open|closed|full|active|flooded|wet|dry)|\b(situac\w+|statut|estado|etat|kondisi)\b|状态|状況|状態|是否|"
    r"開設",
    tags=r"#(status|access)(\+\w+)*",
    qualifiers=f"{_A_PLACE} is current operating",
)
DATE = ColumnRole(
    "date",
    "date round",
    r"\b(date|datetime|timestamp|updated|reported|as of|until|fecha|data|tanggal|waktu)\b|^time$|日期|时间|"
    r"日時|日付|年月日",
    r"\b(by|source|id)\b|data \w+",
    r"#date(\+\w+)*",
    is_copied=True,  # whatever is done by a date is warned of, with its column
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
    headers="depth profundidad profundidade profondeur kedalaman tiefe diepte waterdiepte wassertiefe 水深 深度 "
    "浸水深 침수심",
    qualifiers="water flood max maximum agua eau air banjir 积水 最大",
    whole=r"altura d(el|e|a) agua|hauteur d ?(e l)? ?eau|(ke)?tinggi(an)? (air|genangan|banjir)",
    dimensions=(Dimension.LENGTH,),
)
RADIUS = ColumnRole(
    "radius",
    "radius buffer rayon radio raio jarijari 半径 半徑 影响范围 范围",
    r"radius|半径|半徑|jari ?jari",
    qualifiers="影响",
    whole=r"radius(k?m|ft|mi)",
    dimensions=(Dimension.LENGTH,),
)
CONTACT = ColumnRole(
    "contact",
    like=r"contact|contato|kontak|phone|\b(tel|mobile|cell|telp|hp|whatsapp|e ?mail|focal point|manager)\b|"
    r"telefoo?n|telepon|responsa|联系|电话|手机|负责人|電話|連絡|担当",
    tags=r"#contact(\+\w+)*",
    is_copied=True,
)
ADDRESS = ColumnRole(
    "address",
    like=r"\b(address|direccion|endereco|adresse|adres|alamat)\b|地址|住所|所在地",
    unlike=r"\bip\b",
    is_copied=True,
)
NOTE = ColumnRole(
    "note",
    "note",
    r"\b(notes?|remarks?|comments?|description|instructions?|notas?|obs|observac\w+|comentarios?|remarques?|"
    r"commentaires?|catatan|keterangan|opmerking(en)?|bemerkung(en)?)\b|备注|说明|備考",
    tags=r"#(description|meta\+notes?)(\+\w+)*",
    is_copied=True,
)
IGNORE = ColumnRole("ignore")

WHERE_IT_IS = (LAT, LON, POSITION, SHAPE, PLACE, TOWN, ROAD, FROM, TO)
_OF_ANY_PLACE = (NAME, ID, NODE, *WHERE_IT_IS, STATUS, DATE, KIND, CONTACT, NOTE, IGNORE)
OF_PLACES = (*_OF_ANY_PLACE, CAPACITY)
OF_SHELTERS = (*OF_PLACES, OCCUPIED, FREE_PLACES, FOR_FLOODS)
OF_HOURS = (DUE, OPENS, CLOSES, OPENING_HOURS, STOP_MINUTES)
# A depot's capacity may be its stock, and so must not be known as anything else.
STORAGE = ColumnRole("capacity", like=CAPACITY.like, tags=CAPACITY.tags, is_copied=True)
OF_SITES = (*_OF_ANY_PLACE, STORAGE, AMOUNT, PER_DAY, UNIT, PRIORITY, ITEM, WEIGHT, VOLUME, *OF_HOURS)
OF_PEOPLE = (*OF_PLACES, PEOPLE, HOUSEHOLDS, PRIORITY, WITHOUT_CAR, DISTRICT)
OF_CLOSURES = (*WHERE_IT_IS, END_LAT, END_LON, EDGE, KIND, DEPTH, RADIUS, EXPIRES, NOTE, IGNORE)


def counts_people(header: str) -> bool:
    """Tell whether a header speaks of people, or of some of them."""
    return re.search(f"{PEOPLE.like}|{_SUBGROUP}", plain_words(header)) is not None
