"""Every sheet, column and setting of the workbook, declared once. Headings are a contract: add, never rename."""

from dataclasses import fields, replace

from hmp_desktop.base.text import N_
from hmp_desktop.project.rows import (
    Capacity,
    Doubt,
    EarlierEntry,
    Event,
    FinishedVisit,
    FleetRow,
    FormColumn,
    KmTarget,
    LaterVisit,
    Period,
    Project,
    Reading,
    Report,
    Rule,
    Service,
    Settings,
    Table,
    TrainFacts,
    Workshop,
)
from hmp_desktop.workbook.columns import AllowedWord, Column, Sheet

NEWEST_FORMAT = 3
"""What every save writes. `migrate` reads the older ones."""

# One column to a few lines reads as a table; the formatter would spread it over hundreds.
# fmt: off

FLEET = Sheet("fleet", "Fleet", "动车组", FleetRow, (
    Column("name", "Train", "车组号", "text",
           aliases=("Train name", "Train number", "Trainset", "EMU", "动车组", "车组", "动车组号", "车号", "车组编号"),
           help=N_("The train's name or number. No two trains may share one.")),
    Column("type", "Type", "车型", "text", aliases=("Train type", "动车组型号", "型号"),
           help=N_("The train's type, which picks its rows in Rules.")),
    Column("units", "Units", "标准组数", "whole", unit="count", aliases=("标准组", "组数", "编组数", "单元数"),
           help=N_("How many 8-car units the train has: 2 for 16 cars. Blank is 1.")),
    Column("daily_km", "Daily km", "日均走行公里", "number", unit="km/day",
           aliases=("Km per day", "Daily mileage", "日均走行", "日均里程", "日均公里", "日均走行里程", "日走行公里"),
           help=N_("How far the train runs on an average day.")),
    Column("level", "Level", "修程", "level",
           aliases=("Maintenance level", "本次修程", "检修等级", "修程等级", "等级"),
           help=N_("The level of the visit to plan. Leave it blank if the train is not due in this plan.")),
    Column("due_date", "Due date", "到期日期", "date", aliases=("Due", "到期日", "预计到期日期"),
           help=N_("The day on which the train reaches its target mileage. If given, it overrides the reading.")),
    Column("next_level", "Next level", "后续修程", "level", aliases=("下次修程", "下一修程"),
           help=N_("The level of the visit after this one. Blank follows the order III, IV, III, V.")),
    Column("last_level", "Last level", "上次修程", "level", aliases=("Previous level", "前次修程"),
           help=N_("The level of the last visit, which may still be running.")),
    Column("last_delivery", "Last delivery", "上次送修日期", "date", aliases=("Last delivery date", "上次送修"),
           help=N_("The day on which the last visit began. A visit that is still running takes up a place.")),
    Column("delivery_date", "Delivery date", "送修日期", "date", aliases=("Delivery", "计划送修日期", "送修日"),
           help=N_("The planned day of delivery to the workshop. Solving fills it in.")),
    Column("pinned", "Pinned", "锁定", "yes", aliases=("Pin", "是否锁定", "已锁定", "固定"),
           help=N_("A pinned train keeps its Delivery date when you solve.")),
    Column("total_km", "Total km", "总走行公里", "number", unit="km", extra=True,
           aliases=("Odometer", "累计走行公里", "总走行里程", "累计里程", "总里程"),
           help=N_("The odometer on the Reading date. The due day is worked out from it.")),
    Column("reading_date", "Reading date", "读数日期", "date", extra=True,
           aliases=("统计日期", "里程日期", "数据日期"),
           help=N_("The day on which Total km was read.")),
    Column("due_km", "Due km", "到期公里", "number", unit="km", extra=True, aliases=("到期里程", "到期走行公里"),
           help=N_("The odometer at which the visit is due. Blank is Km at last return plus Interval km.")),
    Column("last_return", "Last return", "上次修竣日期", "date", extra=True, aliases=("Last return date", "上次修竣"),
           help=N_("The last day of the last visit.")),
    Column("km_at_last_return", "Km at last return", "上次修竣时公里", "number", unit="km", extra=True,
           aliases=("上次修竣公里", "上次修竣里程"),
           help=N_("The odometer at the end of the last visit.")),
    Column("km_at_last_iv", "Km at last IV", "上次四级修时公里", "number", unit="km", extra=True,
           aliases=("上次四级修公里", "上次四级修里程"),
           help=N_("The odometer at the last level IV visit, from which its cycle counts.")),
    Column("km_at_last_v", "Km at last V", "上次五级修时公里", "number", unit="km", extra=True,
           aliases=("上次五级修公里", "上次五级修里程"),
           help=N_("The odometer at the last level V visit, from which the cycles of IV and V count.")),
    Column("earliest_date", "Earliest date", "最早送修日期", "date", extra=True, aliases=("最早日期",),
           help=N_("Do not deliver before this day. It can only narrow the window.")),
    Column("latest_date", "Latest date", "最晚送修日期", "date", extra=True, aliases=("最晚日期", "最迟送修日期"),
           help=N_("Do not deliver after this day. It can only narrow the window.")),
    Column("service_days", "Service days", "停修天数", "whole", unit="days", extra=True, aliases=("检修天数", "修时"),
           help=N_("Days from delivery to return for this visit, if they differ from Rules.")),
    Column("workshop", "Workshop", "承修单位", "text", extra=True, aliases=("检修单位", "承修厂"),
           help=N_("Where the train's visits are done. Each workshop has its own intake and spacing.")),
    Column("transfer_days", "Transfer days", "回送天数", "whole", unit="days", extra=True,
           help=N_("Days out of service on the way to the workshop, and again on the way back.")),
    Column("depot_due_date", "Depot due date", "报表到期日期", "date", extra=True,
           help=N_("The due date that the mileage report gives, kept for comparison.")),
    Column("depot_lapse_date", "Depot lapse date", "报表失修日期", "date", extra=True,
           aliases=("Lapse date", "失修日期"),
           help=N_("The day on which the mileage report says that the train runs out of mileage.")),
    Column("own_daily_km", "Reported daily km", "报表日均走行公里", "number", unit="km/day", extra=True,
           help=N_("The pace that the report shows, before a cautious import raised it.")),
    Column("recent_daily_km", "Recent daily km", "近期日均走行公里", "number", unit="km/day", extra=True,
           help=N_("The pace between the last two readings.")),
    Column("last_planned_date", "Last planned date", "上次计划送修日期", "date", extra=True,
           help=N_("The day that the plan had for the visit that began on Last delivery.")),
    Column("expected_return", "Expected return", "预计修竣日期", "date", extra=True,
           help=N_("The Last return that you had expected, kept here once a report has shown otherwise.")),
    Column("planned_workshop", "Planned workshop", "计划承修单位", "text", extra=True,
           help=N_("The workshop that the plan has for this visit. Solving fills it in.")),
    Column("last_workshop", "Last workshop", "上次承修单位", "text", extra=True,
           help=N_("The workshop of the visit that began on Last delivery. Blank is Workshop.")),
    Column("in_service_from", "In service from", "投入运用日期", "date", extra=True,
           help=N_("A new train counts in the fleet size from this day.")),
    Column("retires_on", "Retires on", "退役日期", "date", extra=True,
           help=N_("From this day the train is no longer in the fleet. A visit that can wait until then is not "
                   "planned.")),
    Column("stored", "Stored", "封存", "yes", extra=True,
           help=N_("A stored train is out of service until further notice. It has no visit and is not counted in "
                   "the fleet size.")),
    Column("visits_begun", "Visits begun", "已送修次数", "whole", unit="count", extra=True,
           help=N_("How many of this train's visits have begun since it joined the project. The program keeps the "
                   "count.")),
    Column("remarks", "Remarks", "备注", "text",
           help=N_("Your own note on this train. It is printed in the schedule.")),
), aliases=("Trains", "车组", "车队", "车组清单", "动车组清单"))

CALENDAR = Sheet("calendar", "Calendar", "日历", Period, (
    Column("name", "Name", "名称", "text", aliases=("Period", "时段", "时段名称"),
           help=N_("What the period is called, such as Spring Festival. Names may repeat.")),
    Column("first", "From", "开始日期", "date", aliases=("Start", "Start date", "开始", "起始日期", "起"),
           help=N_("The first day of the period.")),
    Column("last", "To", "结束日期", "date", aliases=("End", "End date", "结束", "截止日期", "止"),
           help=N_("The last day of the period, which is included.")),
    Column("rate", "Maintenance rate", "检修率", "share", aliases=("Rate", "检修率上限"),
           help=N_("The largest share of the fleet that may be in maintenance on these days. Blank changes nothing.")),
    Column("deliveries_per_day", "Deliveries per day", "每日送修列数", "whole", unit="count",
           aliases=("每日送修数", "每日送修上限"),
           help=N_("The most trains that may be delivered on one of these days: 0 stops deliveries. Blank "
                   "changes nothing.")),
    Column("workshops", "Workshops", "承修单位", "list", aliases=("Workshop", "适用承修单位"),
           help=N_("The workshops for which Deliveries per day and Work hold, with commas between. Blank is all.")),
    Column("mileage_factor", "Mileage factor", "走行系数", "number", extra=True,
           help=N_("On these days a train runs its Daily km times this, such as 1.1 in a rush. Blank changes "
                   "nothing.")),
    Column("types", "Types", "车型", "list", extra=True,
           help=N_("The types for which Mileage factor holds, with commas between. Blank is all.")),
    Column("work", "Work", "作业安排", "choice", extra=True,
           choices=(AllowedWord("stops", "停工", ("stop", "放假", "休息", "停止")),
                    AllowedWord("goes on", "照常", ("调休", "上班", "调休上班", "照常作业"))),
           help=N_("Whether work in the workshops stops, as on a holiday, or goes on although it is a rest day.")),
    Column("trains_in_service", "Trains in service", "必须运用车组", "list", extra=True,
           help=N_("The trains that may not be away on these days, with commas between.")),
    Column("firm", "Firm", "刚性限制", "yes", extra=True,
           help=N_("A firm limit cannot give way. If no plan keeps every limit, the firm ones are kept first.")),
), aliases=("高峰期", "运输日历", "高峰日历"), key_fields=("first", "last", "rate"))

CAPACITY = Sheet("capacity", "Capacity", "检修能力", Capacity, (
    Column("name", "Name", "名称", "text", aliases=("台位名称",),
           help=N_("What these places are called. A conflict is listed under this name.")),
    Column("levels", "Levels", "修程", "levels", aliases=("Level", "适用修程"),
           help=N_("The levels that use these places, with commas between. Blank is all.")),
    Column("types", "Types", "车型", "list", aliases=("Type", "适用车型"),
           help=N_("The types that use these places, with commas between. Blank is all.")),
    Column("places", "Places", "台位数", "whole", unit="count", aliases=("台位", "检修台位", "检修台位数"),
           help=N_("How many trains, or units if you count by units, can be in at once.")),
    Column("workshops", "Workshops", "承修单位", "list", aliases=("Workshop", "适用承修单位"),
           help=N_("The workshops that share these places, with commas between. Blank is all.")),
    Column("first", "From", "开始日期", "date", aliases=("Start", "Start date", "开始", "起始日期", "起"),
           help=N_("From this day the row replaces the undated row of the same name, as when a track is closed.")),
    Column("last", "To", "结束日期", "date", aliases=("End", "End date", "结束", "截止日期", "止"),
           help=N_("The last day on which this dated row holds.")),
    Column("firm", "Firm", "刚性限制", "yes", extra=True,
           help=N_("A firm limit cannot give way. If no plan keeps every limit, the firm ones are kept first.")),
    Column("trains", "Trains", "车组", "list", extra=True, aliases=("适用车组", "车组号"),
           help=N_("The trains that use these places, with commas between. Blank is all. With one place, no two of "
                   "them are in together.")),
), aliases=("Capacities", "能力", "台位"), key_fields=("name", "places"))

RULES = Sheet("rules", "Rules", "修程规则", Rule, (
    Column("type", "Type", "车型", "text", aliases=("Train type",),
           help=N_("The type for which the rule holds, or * for any type without a row of its own.")),
    Column("level", "Level", "修程", "level", aliases=("检修等级", "等级"),
           help=N_("The level for which the rule holds: III, IV, V or a name of your own.")),
    Column("interval_km", "Interval km", "间隔公里", "number", unit="km", aliases=("间隔里程", "检修间隔公里"),
           help=N_("How far a train runs from the visit before, of any level, until this one is due.")),
    Column("early_km", "Early km", "可提前公里", "number", unit="km", aliases=("提前公里", "允许提前公里", "提前里程"),
           help=N_("How far before the target mileage a train may be delivered.")),
    Column("late_km", "Late km", "可延后公里", "number", unit="km",
           aliases=("延后公里", "允许延后公里", "推迟公里", "延后里程"),
           help=N_("How far past the target mileage a train may still run.")),
    Column("service_days", "Service days", "停修天数", "whole", unit="days", aliases=("检修天数", "修时"),
           help=N_("Days from delivery to return. The train is in maintenance on both of these days.")),
    Column("cycle_km", "Cycle km", "周期公里", "number", unit="km", aliases=("周期里程",),
           help=N_("A IV or V is due at most this far from its last reset, however late the visit before it was.")),
    Column("interval_days", "Interval days", "间隔天数", "whole", unit="days", aliases=("时间周期天数",),
           help=N_("The time limit: the window ends at most this many days after the last return.")),
), aliases=("规则", "检修规则"))

SETTINGS = Sheet("settings", "Settings", "设置", Settings, (
    Column("plan_start", "Plan start", "计划开始日期", "date", aliases=("计划开始", "计划起始日期", "计划起始日"),
           help=N_("The first day of the plan. Nothing is delivered before it.")),
    Column("plan_end", "Plan end", "计划结束日期", "date", aliases=("计划结束", "计划截止日期"),
           help=N_("A train whose window opens after this day is left for a later plan.")),
    Column("normal_rate", "Normal maintenance rate", "平时检修率", "share",
           aliases=("Normal rate", "正常检修率", "日常检修率", "常规检修率", "检修率"),
           help=N_("The largest share of the fleet that may be in maintenance outside the Calendar's periods.")),
    Column("deliveries_per_day", "Deliveries per day", "每日送修列数", "whole", unit="count",
           aliases=("每日送修数", "每日送修上限"),
           help=N_("The most trains that one workshop takes in on one day.")),
    Column("count_by", "Count by", "计数单位", "choice",
           choices=(AllowedWord("trains", "列", ("train", "列数", "按列", "车组")),
                    AllowedWord("units", "标准组", ("unit", "组", "组数", "按组", "按标准组"))),
           aliases=("计数方式",),
           help=N_("Whether the rate and the places count trains or 8-car units. Blank is trains.")),
    Column("days_between_deliveries", "Days between deliveries", "送修间隔天数", "whole", unit="days",
           aliases=("送修间隔",),
           help=N_("The fewest days from one delivery to the next at one workshop: 2 is every other day.")),
    Column("fleet_size", "Fleet size", "配属总数", "whole", unit="count",
           aliases=("配属数量", "车队规模", "动车组总数"),
           help=N_("The fleet of which the rate is a share. Blank is the total of the Fleet sheet.")),
    Column("follow_up_visits", "Follow-up visits", "后续修程处理", "choice",
           choices=(AllowedWord("count", "计入", ("计数",)),
                    AllowedWord("warn", "仅提示", ("提示", "警告")),
                    AllowedWord("plan", "排程", ("一并排程", "安排", "计划"))),
           aliases=("后续修程",),
           help=N_("What is done with a train's later visits: count the next one against the limits, only warn "
                   "of it, or plan them all up to Plan end. Blank is count.")),
    Column("pace_margin", "Pace margin", "走行裕量", "share",
           help=N_("Ends each window early enough for a train that runs this much faster than its Daily km.")),
    Column("reserve_days", "Reserve days", "预留天数", "whole", unit="days",
           help=N_("Days kept in hand at the end of every window.")),
    Column("steering", "Steering", "里程调控幅度", "share", aliases=("里程调控",),
           help=N_("How far dispatchers can raise or lower a train's monthly km, as a share of its forecast. Blank"
                   " is 0.")),
    Column("parking_days", "Parking days", "停放待修天数", "whole", unit="days",
           help=N_("How long a train that has run out of km may stand and wait for its visit. Blank is 0.")),
    Column("caution", "Caution", "谨慎程度", "choice",
           choices=(AllowedWord("none", "无", ("不考虑",)),
                    AllowedWord("low", "低", ("较低",)),
                    AllowedWord("normal", "中", ("一般", "正常", "适中")),
                    AllowedWord("high", "高", ("较高",))),
           help=N_("How much slack the plan leaves for stays that overrun and km that stray. Blank is normal, "
                   "and none leaves no slack.")),
    Column("monthly_spread", "Monthly spread", "月走行波动", "share",
           help=N_("How far a train's km in one month usually stray from its forecast, as a share.")),
    Column("lasting_spread", "Lasting spread", "长期走行偏差", "share",
           help=N_("How far a train's pace over many months usually strays from its forecast, as a share.")),
    Column("steered_spread", "Steered spread", "调控执行偏差", "share",
           help=N_("How far a train's km in one month usually stray from its km target, as a share.")),
    Column("stay_overrun", "Stay overrun", "修期超期比例", "share", extra=True,
           help=N_("How much longer than planned a usual stay takes, as a share. The outlook and the slack count on "
                   "it, and return dates do not. Blank is learnt from finished visits, and 10% at first.")),
    Column("stay_spread", "Stay spread", "修期波动", "share", extra=True,
           help=N_("How far the length of a stay usually strays from the usual one, as a share. Blank is learnt "
                   "from finished visits, and 12% at first.")),
    Column("cost_per_km", "Maintenance cost per km", "每公里检修成本", "number", unit="money",
           aliases=("每公里检修费用",),
           help=N_("What high-level maintenance costs for each km that one unit runs. It prices the km left unused.")),
    Column("revenue_per_km", "Revenue per km", "每公里收入", "number", unit="money", aliases=("每公里运输收入",),
           help=N_("What one unit earns for each km that it runs.")),
    Column("profit_rate", "Profit rate", "利润率", "share",
           help=N_("The share of the revenue that is profit.")),
    Column("freeze_days", "Freeze days", "冻结天数", "whole", unit="days",
           help=N_("Re-planning moves no delivery in this many days from Plan start.")),
    Column("tolerance_days", "Tolerance days", "免审批浮动天数", "whole", unit="days",
           help=N_("How far an approved delivery may move with no new signature. Blank is its ten-day period.")),
    Column("approved_version", "Approved version", "已批准版本", "text",
           help=N_("The name of the saved version that the bureau approved.")),
    Column("report_title", "Report title", "报表标题", "text",
           help=N_("The title printed above the schedule.")),
    Column("bureau", "Bureau", "铁路局", "text",
           help=N_("The railway bureau's name, as it is printed in reports.")),
    Column("depot", "Depot", "动车段", "text",
           help=N_("The depot's name, as it is printed in reports.")),
    Column("record_check", "Record check", "记录校验码", "text",
           help=N_("The program's note of the record as it last read it. Leave it as it is.")),
), aliases=("Setting", "参数", "参数设置"))

WORKSHOPS = Sheet("workshops", "Workshops", "承修单位", Workshop, (
    Column("name", "Workshop", "承修单位", "text", aliases=("Name", "名称", "检修单位", "承修厂"),
           help=N_("The workshop's name, as the other sheets give it.")),
    Column("transfer_days", "Transfer days", "回送天数", "whole", unit="days",
           help=N_("Days out of service on the way to this workshop, and again on the way back.")),
    Column("deliveries_per_day", "Deliveries per day", "每日送修列数", "whole", unit="count",
           aliases=("每日送修数", "每日送修上限"),
           help=N_("The most trains that this workshop takes in on one day. Blank is as in Settings.")),
    Column("days_between_deliveries", "Days between deliveries", "送修间隔天数", "whole", unit="days",
           aliases=("送修间隔",),
           help=N_("The fewest days from one delivery to the next at this workshop. Blank is as in Settings.")),
    Column("rest_days", "Rest days", "休息日", "weekdays", aliases=("每周休息日",),
           help=N_("The weekdays on which this workshop neither works nor takes trains in, such as Sat, Sun.")),
), key_fields=("name",))

SERVICES = Sheet("services", "Services", "承修范围", Service, (
    Column("workshop", "Workshop", "承修单位", "text", aliases=("检修单位", "承修厂"),
           help=N_("The workshop that offers these visits.")),
    Column("types", "Types", "车型", "list", aliases=("Type", "适用车型"),
           help=N_("The types that it takes, with commas between. Blank is all.")),
    Column("levels", "Levels", "修程", "levels", aliases=("Level", "适用修程"),
           help=N_("The levels that it does, with commas between. Blank is all.")),
    Column("service_days", "Service days", "停修天数", "whole", unit="days", aliases=("检修天数", "修时"),
           help=N_("Working days from delivery to return. Blank is as in Rules.")),
    Column("price", "Price", "单价", "number", unit="yuan", aliases=("价格", "检修单价", "检修费用"),
           help=N_("The price of one visit, in yuan for each 8-car unit.")),
    Column("first", "From", "开始日期", "date", aliases=CALENDAR["first"].aliases,
           help=N_("The first delivery day on which this is offered. Blank has no first day.")),
    Column("last", "To", "结束日期", "date", aliases=CALENDAR["last"].aliases,
           help=N_("The last delivery day on which this is offered. Blank has no last day.")),
), key_fields=("workshop",))

LATER_VISITS = Sheet("later_visits", "Later visits", "后续检修", LaterVisit, (
    Column("train", "Train", "车组号", "text", aliases=FLEET["name"].aliases,
           help=N_("The train, by its name in Fleet.")),
    Column("number", "Visit", "检修序次", "whole", aliases=("序次", "第几次"),
           help=N_("Which of the train's coming visits this is: 2, 3 and so on. Visit 1 is in Fleet.")),
    Column("level", "Level", "修程", "level", aliases=("检修等级", "等级"),
           help=N_("The level of this visit. Blank follows Next level, and then the order III, IV, III, V.")),
    Column("delivery_date", "Delivery date", "送修日期", "date", aliases=FLEET["delivery_date"].aliases,
           help=N_("The planned day of delivery to the workshop. Solving fills it in.")),
    Column("planned_workshop", "Planned workshop", "计划承修单位", "text", aliases=("Workshop", "承修单位"),
           help=N_("The workshop that the plan has for this visit. Solving fills it in.")),
    Column("pinned", "Pinned", "锁定", "yes", aliases=FLEET["pinned"].aliases,
           help=N_("A pinned visit keeps its day and its workshop when you solve.")),
    Column("service_days", "Service days", "停修天数", "whole", unit="days", aliases=("检修天数", "修时"),
           help=N_("Days from delivery to return for this visit, if they differ from Rules.")),
), key_fields=("train", "number"))

EVENTS = Sheet("events", "Events", "事件", Event, (
    Column("trains", "Train", "车组号", "list", aliases=("Trains", *FLEET["name"].aliases),
           help=N_("A train, or several trains and types with commas between.")),
    Column("kind", "Event", "事件", "choice", aliases=("事件类型", "类别"),
           choices=(AllowedWord("out of service", "停运", ("out-of-service", "breakdown", "故障", "扣停")),
                    AllowedWord("lent", "借出", ("loan", "外借", "借调")),
                    AllowedWord("extra work", "加改", ("extra-work", "modification", "加装改造", "额外作业"))),
           help=N_("Whether the train is out of service, is lent, or needs extra work at its visit.")),
    Column("first", "From", "开始日期", "date", aliases=CALENDAR["first"].aliases,
           help=N_("The first day of the event.")),
    Column("last", "To", "结束日期", "date", aliases=CALENDAR["last"].aliases,
           help=N_("The last day of the event, which is included. Blank is until further notice.")),
    Column("daily_km", "Daily km", "日均走行公里", "number", unit="km/day", aliases=FLEET["daily_km"].aliases,
           help=N_("How far a train that is lent runs on each of these days. Blank is its own pace.")),
    Column("days", "Days", "天数", "whole", unit="days", aliases=("Extra days", "增加天数"),
           help=N_("The working days that extra work adds to a visit which is delivered on these days.")),
    Column("reason", "Reason", "原因", "text",
           help=N_("Why, in your own words. It is shown on the bar.")),
), key_fields=("trains", "kind", "first"))

REPORTS = Sheet("reports", "Reports", "里程报表", Report, (
    Column("reading_date", "Reading date", "读数日期", "date",
           help=N_("The report's true day. Type another, and its readings move with it.")),
    Column("file", "File", "文件", "text",
           help=N_("The name of the report's file.")),
    Column("withdrawn", "Withdrawn", "已撤回", "yes", aliases=("撤回",),
           help=N_("A report that is withdrawn stays in the record, and counts for nothing.")),
    Column("number", "Report", "报表编号", "whole",
           help=N_("The report's number, by which Readings names it.")),
    Column("stated_date", "Date in file", "文件中的日期", "date",
           help=N_("The day that the file itself gave.")),
    Column("pace", "Pace", "日均走行取法", "choice",
           choices=(AllowedWord("forecast", "预测"), AllowedWord("cautious", "保守"), AllowedWord("own", "自身")),
           help=N_("How Daily km is worked out while this is the newest report.")),
    Column("start_before", "Plan start before", "原计划开始日期", "date",
           help=N_("The Plan start from which this report moved the plan on.")),
), key_fields=("reading_date", "file", "withdrawn"))

_TRAIN_FACTS = {each.name for each in fields(TrainFacts)} - {"reading_date", "total_km"}

READINGS = Sheet("readings", "Readings", "里程读数", Reading, (
    Column("train", "Train", "车组号", "text", aliases=FLEET["name"].aliases,
           help=N_("The train, by its name in Fleet.")),
    Column("reading_date", "Reading date", "读数日期", "date", aliases=FLEET["reading_date"].aliases,
           help=N_("The day on which Total km was read.")),
    Column("total_km", "Total km", "总走行公里", "number", unit="km", aliases=FLEET["total_km"].aliases,
           help=N_("The odometer on that day. The forecast learns each train's pace from these readings.")),
    Column("report", "Report", "报表编号", "whole", extra=True,
           help=N_("The number of the report that said this. Blank if it was typed, or is older than the first "
                   "report.")),
    *(replace(column, extra=True, aliases=()) for column in FLEET.columns if column.field in _TRAIN_FACTS),
    Column("km_since", "Km since last return", "上次高级修后走行公里", "number", unit="km", extra=True,
           help=N_("How far the train has run since its last visit.")),
    Column("actual_delivery", "Actual delivery date", "实际送修日期", "date", extra=True,
           help=N_("The day on which the train went into the workshop.")),
    Column("status", "Service status", "运用状态", "choice", extra=True,
           choices=(AllowedWord("in service", "运用"), AllowedWord("stored", "封存")),
           help=N_("Whether the report has the train in service or stored.")),
    Column("standing", "Standing", "停放", "yes", extra=True,
           help=N_("The train was read at least 14 days before the others of its table.")),
    Column("in_workshop", "In workshop", "是否在修", "choice", extra=True,
           choices=(AllowedWord("yes", "是"), AllowedWord("no", "否")),
           help=N_("Your word on whether the train was in the workshop at this reading.")),
    Column("stated_date", "Date in file", "文件中的日期", "date", extra=True,
           help=N_("The reading date that the file gave, if its report has been given another day.")),
), key_fields=("train", "reading_date", "total_km"))

_OF_TWO_VISITS = (
    "name", "level", "delivery_date", "planned_workshop", "pinned", "due_date", "due_km", "next_level", "earliest_date",
    "latest_date", "service_days", "depot_due_date", "depot_lapse_date", "last_level", "last_delivery", "last_return",
    "expected_return", "km_at_last_return", "km_at_last_iv", "km_at_last_v", "last_workshop", "last_planned_date",
    "visits_begun",
)
EARLIER_ENTRIES = Sheet("earlier_entries", "Earlier entries", "历史录入", EarlierEntry, (
    *(FLEET[name] for name in _OF_TWO_VISITS),
    Column("approved_date", "Approved date", "批准送修日期", "date", extra=True,
           help=N_("The delivery day that the approved plan had when the visit began.")),
), key_fields=("name", "level", "last_level"))

KM_TARGETS = Sheet("km_targets", "Km targets", "里程目标", KmTarget, (
    Column("train", "Train", "车组号", "text", aliases=FLEET["name"].aliases,
           help=N_("The train, by its name in Fleet.")),
    Column("month", "Month", "月份", "month", aliases=("年月",),
           help=N_("The month for which the target was given, such as 2027-03.")),
    Column("daily_km", "Daily km", "日均走行公里", "number", unit="km/day", aliases=FLEET["daily_km"].aliases,
           help=N_("How far the train should run on an average day of that month.")),
), key_fields=("train", "month", "daily_km"))

VISITS = Sheet("visits", "Finished visits", "修竣记录", FinishedVisit, (
    Column("train", "Train", "车组号", "text",
           help=N_("The train that made this visit.")),
    Column("level", "Level", "修程", "level",
           help=N_("The level that was done.")),
    Column("delivery_date", "Delivery date", "送修日期", "date",
           help=N_("The day on which the train was in fact delivered.")),
    Column("return_date", "Return date", "修竣日期", "date",
           help=N_("The day on which the visit in fact ended.")),
    Column("planned_date", "Planned date", "计划送修日期", "date",
           help=N_("The delivery day that the plan had.")),
    Column("total_km", "Total km", "总走行公里", "number", unit="km",
           help=N_("The odometer at this visit.")),
    Column("workshop", "Workshop", "承修单位", "text",
           help=N_("Where the visit was done.")),
    EARLIER_ENTRIES["approved_date"],
    Column("due_km", "Due km", "到期公里", "number", unit="km", extra=True,
           help=N_("The odometer at which this visit was due.")),
), key_fields=("train", "level"))

DOUBTS = Sheet("doubts", "Import doubts", "导入疑点", Doubt, (
    Column("train", "Train", "车组号", "text",
           help=N_("The train that the doubt concerns.")),
    Column("kind", "Kind", "类别", "text",
           help=N_("The program's code for this kind of doubt.")),
    Column("source", "File", "文件", "text",
           help=N_("The report in which it was met.")),
    Column("cell", "Cell", "单元格", "text",
           help=N_("Its cell in that report.")),
    Column("field", "Field", "字段", "text",
           help=N_("The program's code for the Fleet column that it bears on.")),
    Column("found", "Found", "原值", "text",
           help=N_("What the report says.")),
    Column("assumed", "Taken as", "采用值", "text",
           help=N_("What the import took in its place.")),
    Column("days", "Days at stake", "影响天数", "whole", unit="days",
           help=N_("By how many days a date of the plan depends on this doubt.")),
    Column("checked", "Checked", "已核对", "yes",
           help=N_("Whether you have looked into it.")),
), key_fields=("train", "kind"))

FORM = Sheet("form", "Report form", "报表格式", FormColumn, (
    Column("content", "Content", "内容", "text",
           help=N_("The program's code for what this column of the schedule shows.")),
    Column("heading", "Heading", "列标题", "text",
           help=N_("The heading that the bureau's form gives it.")),
), key_fields=("content", "heading"))

SOURCES = Column("marks", "Value sources", "数值来源", "text",
                 help=N_("The program's note of which values it imported, derived or assumed. Assumed values are "
                         "yellow. Type over a value to make it your own."))
FORMAT = Column("format", "Format", "格式", "whole", aliases=("Format version", "格式版本", "文件格式"),
                help=N_("The version of the workbook's layout. Leave it as it is."))
SETTING = Column("setting", "Setting", "设置项", "text",
                 aliases=("Settings", "Name", "设置", "参数", "项目", "名称", "参数名称"), help="")
VALUE = Column("value", "Value", "值", "text", aliases=("Values", "数值", "取值", "设置值", "参数值"), help="")
# fmt: on

MAIN_SHEETS = (FLEET, CALENDAR, CAPACITY, RULES, SETTINGS)
"""Always written."""
OPTIONAL_SHEETS = (
    WORKSHOPS,
    SERVICES,
    LATER_VISITS,
    EVENTS,
    VISITS,
    REPORTS,
    READINGS,
    EARLIER_ENTRIES,
    KM_TARGETS,
    DOUBTS,
    FORM,
)
"""Written only when they hold something."""
NAMED_SHEETS = (WORKSHOPS, SERVICES, LATER_VISITS, EVENTS, REPORTS, READINGS, EARLIER_ENTRIES, KM_TARGETS)
"""The optional sheets that are found by their name alone. The others also need their headings."""
SHEETS: dict[Table, Sheet] = {sheet.table: sheet for sheet in (*MAIN_SHEETS, *OPTIONAL_SHEETS)}


def column(table: Table, field: str) -> Column:
    return SHEETS[table][field]


def sheets_to_write(project: Project) -> list[Sheet]:
    with_own_columns = {table for table, _heading in project.own_columns}
    optional = [sheet for sheet in OPTIONAL_SHEETS if project.rows(sheet.table) or sheet.table in with_own_columns]
    return [*MAIN_SHEETS, *optional]
