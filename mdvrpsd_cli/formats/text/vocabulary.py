"""The headers by which people name each field, in several languages.

Each entry lists its spellings with spaces between them, and each spelling is written as `plain_word` leaves it.
"""

from ...model.job.fields import FIELDS
from .units import plain_word


def word_set(text: str) -> frozenset[str]:
    """Return the words of a list that is written with spaces between them."""
    return frozenset(text.split())


WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A column may have the hours of one of these, or only their opening or their closing, as monday_open has.
HOURS_DAYS = (*WEEKDAYS, "weekdays", "weekend")
DAY_HOURS_FIELDS = tuple(f"{day}{end}" for day in HOURS_DAYS for end in ("", "_open", "_close"))
# These fields have no spellings, since it is their values that tell them.
WEEKLY_HOURS_FIELDS = ("opening_hours", *DAY_HOURS_FIELDS)

# These spellings are sure. Where two columns could be the same field, the one with the earlier spelling wins.
SPELLINGS = {
    "id": "id stopid customerid placeid locationid siteid nodeid code customercode customerno "
    "customernumber 编号 客户编号 站点编号 节点编号 "
    "车场编号 仓库编号 配送中心编号 编码 代码 編號 no nr number node 序号",
    "type": "type kind role stoptype placetype locationtype nodetype category 类型 类别 节点类型 站点类型 類型",
    "name": "name customername stopname placename locationname sitename depotname label "
    "名称 客户名称 站点名称 名字 名稱",
    "x": "x xcoord xcoordinate coordx easting x坐标 横坐标 坐标x",
    "y": "y ycoord ycoordinate coordy northing y坐标 纵坐标 坐标y",
    "lat": "lat latitude 纬度 緯度",
    "lon": "lon lng long longitude 经度 經度",
    "delivery": "delivery deliveries deliver deliveryqty deliveryquantity deliveryamount deliverydemand demand "
    "dropoff drop linehaul 配货量 配送量 送货量 配货 送货 配送 配货需求 需求量 需求 配貨量 送貨量",
    "pickup": "pickup pickups pickupqty pickupquantity pickupamount pickupdemand collect collection collected returns "
    "empties backhaul 集货量 取货量 回收量 收货量 集货 取货 回收 集货需求 集貨量 取貨量",
    "pickup_mean": "pickupmean meanpickup pickupavg avgpickup pickupaverage averagepickup expectedpickup "
    "pickupexpected meanpickups lambda λ 平均集货量 集货量均值 集货均值 期望集货量 集货期望 平均取货量 取货量均值 "
    "取货均值 平均取货 期望取货量 平均回收量 回收量均值 回收均值",
    "pickup_sd": "pickupsd pickupstd pickupstdev pickupstddev pickupsigma pickupdeviation pickupstandarddeviation "
    "sdpickup stdpickup "
    "集货量标准差 取货量标准差 回收量标准差",
    "observed_pickup": "observedpickup observed actualpickup 实际集货量 实际取货量 实际回收量",
    "service": "service servicetime serviceminutes servicemin serviceduration stoptime 服务时间 服务时长 服務時間",
    "vehicles": "vehicles vehiclecount numvehicles numberofvehicles trucks vans fleet fleetsize "
    "车辆数 车辆数量 车辆 车数 車輛數",
    "capacity": "capacity vehiclecapacity truckcapacity cap 容量 载重 载重量 车辆容量 车辆载重 載重",
    "date": "date day visitdate pickupdate datetime 日期",
    "from": "from fromid origin originid source start 起点 出发地 起点编号",
    "to": "to toid destination destinationid dest target end 终点 目的地 终点编号",
    "distance": "distance dist distancekm km length cost 距离 里程 距離",
    "is_depot": "isdepot",
    "earliest": "earliest earliesttime earlieststart earliestarrival twearly twstart twopen twopening twfrom twbegin "
    "twmin timewindowstart timewindowfrom timewindowbegin timewindowopen timewindowearly windowstart windowopen "
    "windowfrom "
    "readytime shiftstart "
    "最早时间 最早 最早服务时间 最早到达时间 左时间窗 时间窗开始 时间窗下限 开始时间",
    "latest": "latest latesttime lateststart latestarrival twlate twend twclose twclosing twto twmax timewindowend "
    "timewindowto timewindowclose timewindowlate windowend windowclose windowto duetime shiftend "
    "最晚时间 最晚 最迟时间 最晚服务时间 最晚到达时间 右时间窗 时间窗结束 时间窗上限 结束时间",
    "window": "timewindow timewindows window tw deliverywindow 时间窗",
    "skip_cost": "skipcost skippenalty",
    "duration": "duration durations traveltime time drivetime drivingtime travelduration 时间 行驶时间",
    "vehicle": "vehicle vehicletype vehiclename type name vehicleid id truck van 车型",
    "depot": "depot depotid home homedepot base startdepot 车场",
    "count": "count vehicles number available numavailable quantity qty vehiclecount 数量 车辆数",
    "fixed_cost": "fixedcost startupcost costfixed dailycost costperday costpertrip costperroute 固定成本",
    "distance_cost": "distancecost costperkm costpermile costperdistance unitdistancecost variablecost kmcost",
    "hour_cost": "hourcost costperhour hourlycost hourlyrate timecost",
    "max_duration": "maxduration maxtime maxshift shiftlength maxrouteduration maxworkingtime",
    "max_stops": "maxstops maxcustomers maxtasks maxvisits",
    "profile": "profile routingprofile",
    "height": "height vehicleheight overallheight",
    "vehicle_width": "vehiclewidth overallwidth",
    "vehicle_length": "vehiclelength overalllength",
    "gross_weight": "grossweight gvw gvwr grossvehicleweight",
    "lock": "lock locked",
    "done_at": "doneat",
    "status": "status",
    "standing": "standing",
    "route": "route routeid routeno 路线 线路",
    "stop": "stop sequence seq position order 顺序",
    "distance_so_far": "distancesofar",
    "format_version": "formatversion",
    "collected": "collected",
    "leaves_at": "leavesat",
    "planned_as": "plannedas",
    "settings": "settings",
    "place": "place",
    "part": "part",
    "direction": "pickupordelivery",
}
# Every other field that can be a column is known by its name, and by the spellings that it declares.
SPELLINGS |= {
    field.name: f"{plain_word(field.name)} {field.spellings}"
    for field in FIELDS
    if field.name not in (*SPELLINGS, "details", "gaps")
}

# These spellings lose to the sure ones. Two columns that claim one field by them cancel out.
LIKELY_SPELLINGS = {
    "id": "key ref reference idx index custno kundennummer kundennr kdnr codigo código identifiant",
    "type": "typ tipo art",
    "is_depot": "depot depotflag iswarehouse ishub warehouse",
    "name": "company nome nombre nom naam firma kunde cliente",
    "x": "posx xpos",
    "y": "posy ypos",
    "lat": "latitud latitudine breitengrad breite широта",
    "lon": "longitud longitudine längengrad länge lngt долгота",
    "location": "coordinates coords latlon latlng latlong gps",
    "delivery": "demands demanda demande domanda bedarf lieferung liefermenge livraison entrega levering",
    "pickup": "return abholung leergut collecte recogida coleta",
    "pickup_sd": "sd std stdev stddev sigma standarddeviation 标准差",
    "date": "datum fecha data tag collectiondate timestamp week",
    "service": "dwell dwelltime unloadtime unloadingtime handlingtime servicezeit standzeit stopduration "
    "tiemposervicio tiempodeservicio temposervico temposerviço tempodeservico tempodeserviço temposervizio "
    "tempodiservizio tempsservice tempsdeservice servicedauer",
    "priority": "prioridad prioridade priorität prioritaet priorité priorite priorità priorita prioriteit",
    "vehicles": "nvehicles fahrzeuge vehiculos vehículos",
    "capacity": "payload maxload kapazität nutzlast capacidad capacidade capacité",
    "earliest": "open opens opening opentime openingtime openfrom start starttime from timefrom early ready "
    "availablefrom notbefore von frühestens inicio horainicio janelainicio",
    "latest": "close closes closing closetime closingtime openuntil end endtime to until timeto late due duedate "
    "deadline availableto availableuntil notafter bis spätestens fin horafin janelafim",
    "window": "openinghours hours businesshours timeslot slot shift zeitfenster öffnungszeiten 营业时间",
    "skip_cost": "prize penalty droppenalty unservedcost",
    "from": "src i von origen",
    "to": "dst j nach destino",
    "distance": "roaddistance drivingdistance traveldistance entfernung distancia distância",
}

ALL_FIELDS = (*(SPELLINGS | LIKELY_SPELLINGS), *WEEKLY_HOURS_FIELDS)

# A column with such a bare header is the delivery, if the table has no other. "" is what remains of a header that
# names only a measure, such as Weight.
AMOUNT_WORDS = word_set("quantity qty amount load size units items packages menge cantidad 数量") | {""}
MEASURE_BY_WORD = {
    **dict.fromkeys(["weight", "mass", "wt", "gewicht", "peso", "poids", "重量"], "weight"),
    **dict.fromkeys(["volume", "vol", "cube", "volumen", "体积"], "volume"),
}

# These words only say whose value a column holds, as in store_id.
OWNER_WORDS = word_set(
    "customer cust client store shop outlet stop site location loc node point place facility station vertex "
    "geo gps coord coordinate pos total daily of the in"
)
# So do these, but a header with one of them is the worse guess: order_id loses to store_id.
LESSER_OWNER_WORDS = word_set("order job task package depot warehouse hub")
VEHICLE_WORDS = word_set("vehicle truck van max maximum load")
