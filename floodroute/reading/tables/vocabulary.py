"""The words that the cells of a list use for a status, a kind, a priority or a unit."""

import re

from floodroute.reading.values.cells import NO, YES


def _words(text: str) -> frozenset[str]:
    """Split a text into words, each of which may also be written with spaces or hyphens for its underscores."""
    return frozenset(word.replace("_", mark) for word in text.split() for mark in "_ -")


TICKED = YES | _words("✓ ✔ √ ○ 〇 ◯ ● ◎ sim ya はい 有 可")
CROSSED = NO | _words("x × ✗ ✕ não nao nee tidak いいえ 无 無 不可")
EVERYBODY = _words(
    "all everyone everybody all_of_them todos todas tous toutes semua alle allen iedereen 全部 全体 所有人 全员 全員"
)
NOBODY = _words("nobody no_one nadie ninguno ninguém nenhum aucun niemand geen keine 没有 なし")
IN_SERVICE = YES | _words(
    "ok okay ready good 空き 空きあり geöffnet offen geopend open operational operating functional functioning "
    "fully_functional active in_service available abierto abierta activo activa operativo operativa aberto aberta "
    "ativo ativa funcionando ouvert ouverte actif fonctionnel opérationnel buka aktif beroperasi 正常 开放 运营 "
    "营业 启用 開設 開設中"
)
OUT_OF_SERVICE = _words(
    "closed shut non_operational not_operational nonoperational non_functional not_functional nonfunctional "
    "not_functioning inactive out_of_service destroyed evacuated disused abandoned under_construction planned "
    "temporarily_closed permanently_closed cerrado cerrada inactivo inactiva no_operativo destruido fechado fechada "
    "inativo desativado fermé fermée détruit non_fonctionnel tutup tidak_aktif tidak_beroperasi 关闭 停诊 停业 停用 "
    "閉鎖 休止 未開設 gesloten geschlossen flooded"
)
FULL = _words("full at_capacity no_space lleno llena completo lotado cheio complet plein penuh vol voll 已满 满员 満員")
VEHICLE_IN_SERVICE = IN_SERVICE | _words(
    "working running serviceable beschikbaar inzetbaar einsatzbereit on_duty disponible disponível en_servicio "
    "em_serviço en_service listo pronto prêt siap tersedia baik 可用 在用 完好 待命 就绪 使用可 稼働中"
)
VEHICLE_OUT_OF_SERVICE = (
    NO
    | OUT_OF_SERVICE
    | _words(
        "broken broken_down breakdown repair repairs in_repair under_repair workshop in_workshop maintenance "
        "in_maintenance damaged unavailable not_available not_in_service not_ready out_of_order unserviceable "
        "off_duty defect defekt kapot averiado fuera_de_servicio en_taller avariado quebrado fora_de_serviço "
        "en_panne hors_service rusak 故障 维修 维修中 不可用 损坏 报废 修理中 使用不可"
    )
)
UNDER_WATER = YES | _words("flooded wet inundated affected inundado alagado inondé banjir tergenang 积水 浸水 冠水")
ROAD_SHUT = UNDER_WATER | _words(
    "closed shut blocked impassable active current cerrado cerrada fechado fechada interditado fermé fermée ditutup "
    "tutup 封闭 中断 通行止め"
)
STATUSES = (
    NO
    | IN_SERVICE
    | OUT_OF_SERVICE
    | ROAD_SHUT
    | _words("dry passable reopened cleared resolved ended archived pending delivered cancelled full surut 已恢复 解除")
)
KINDS = _words(
    "closure depth passable hospital clinic doctors pharmacy dentist veterinary laboratory shelter school church "
    "warehouse farmacia farmácia pharmacie apotek 医院 药店 病院 薬局"
)

GOODS = re.compile(
    r"\b(water|food|rice|flour|blankets?|tents?|tarps?|tarpaulins?|medicines?|insulin|fuel|diesel|sandbags?|meals|kits|"
    r"agua|água|eau|arroz|riz|beras|selimut|mantas|cobertores|couvertures)\b(?! (depth|level))|饮用水|食品|"
    r"大米|毛毯|棉被|帐篷|药品|毛布|飲料水"
)
AMOUNT_WORDS = _words(
    "amount amounts quantity qty units total need needs needed demand required requirement requested use usage "
    "consumption supply stock cantidad necesidad demanda consumo quantidade necessidade quantite besoin besoins jumlah "
    "kebutuhan 需求 需求量 需要量 需求数量 数量 用量 必要量 必要数"
)
EVERY_DAY = YES | _words("x ✓ ✔ √ recurring ongoing sim ya はい")
ONLY_ONCE = NO | _words("once one_off one_time only_once não nao tidak una_vez une_fois sekali 一次 一次性 いいえ")
_PERSONS = "people person persons pax seat seats places beds passengers personas pessoas personnes plazas lugares"
PERSONS = {*_PERSONS.split(), "orang", "jiwa", "人", "名", "座"}
BUSES = _words(
    "bus coach autobus autocar onibus 公交车 客车 大巴 バス wheelchairbus wheelchaircoach wheelchairaccessiblebus "
    "accessiblebus liftbus paratransit paratransitbus"
)
MINIBUSES = _words("minibus wheelchairminibus rolstoelbus")
VEHICLES = {
    word: kind
    for kind, words in {
        "car": "car van minibus minivan pickup coche carro furgoneta voiture camionnette mobil "
        "auto personenauto bestelbus bestelwagen pkw transporter 小汽车 轿车 面包车 乗用車 "
        "wheelchairvan wheelchaircar wheelchairtaxi wheelchairminibus wheelchairvehicle wheelchairaccessiblevan "
        "wheelchairaccessiblevehicle accessiblevan liftvan stretchervan ambulette rolstoelbus 轮椅车 福祉車両",
        "lorry": f"{' '.join(sorted(BUSES))} "
        "lorry truck hgv vrachtwagen vrachtauto lkw camion caminhao truk 卡车 货车 トラック",
        "4wd": "4wd 4x4 suv jeep offroad 四驱车 越野车",
        "emergency": "emergency ambulance fireengine ambulancia ambulans ziekenwagen krankenwagen "
        "rettungswagen 救护车 消防车 应急车辆 救急車",
        "high-water": "highwater highwatertruck highwatervehicle 高底盘车 涉水车",
        "boat": "boat boot dinghy raft bote barco lancha bateau perahu perahukaret 船 冲锋舟 橡皮艇 ボート",
    }.items()
    for word in words.split()
}
PRIORITIES = {
    word: priority
    for priority, words in {
        1.0: "low baja bajo baixa baixo basse faible rendah laag niedrig 低",
        2.0: "medium normal moderate media medio média médio moyenne moyen sedang normaal gemiddeld mittel "
        "中 一般 普通",
        3.0: "high alta alto haute élevée élevé tinggi hoog hoch 高 重要",
        4.0: "urgent urgente very_high muy_alta muito_alta très_haute mendesak sangat_tinggi spoed dringend "
        "紧急 急 緊急 至急",
        5.0: "critical emergency crítica crítico critica critique kritis darurat kritiek levensgevaar kritisch "
        "lebensgefahr 特急 危急 最優先",
    }.items()
    for word in _words(words)
}
TOTAL = re.compile(
    r"((grand |sub|eind)?tota+l(s|e|es)?( general| geral| général)?|sum|summe|gesamt|jumlah|toplam|razem|итого|всего|"
    r"合计|总计|合計|総数|합계):?"
)
RANK = re.compile(r"p ?(\d+)|([一二三四五])级")
UNITS = {
    spelling: unit
    for unit, spellings in {
        "kg": "kg kgs kilo kilos kilogram kilograms 公斤 千克",
        "t": "t mt tonne tonnes ton tons tonelada toneladas 吨 トン",
        "lb": "lb lbs pound pounds",
        "l": "l litre litres liter liters litro litros 升 リットル",
        "m3": "m3 立方米",
        "boxes": "box boxes caja cajas caixa caixas dus 箱",
        "pieces": "pc pcs piece pieces 件 个 個",
        **{f"{word}s": f"{word} {word}s" for word in ("pallet", "kit", "bag", "bottle", "pack", "meal", "carton")},
    }.items()
    for spelling in spellings.split()
}


def without_the_word_priority(text: str) -> str:
    return re.sub(r"\s*(priorit(y|as|é)|prioridade?|优先级?|優先度)\s*", "", text)


def is_a_priority(text: str) -> bool:
    return without_the_word_priority(text) in PRIORITIES or RANK.fullmatch(text) is not None
