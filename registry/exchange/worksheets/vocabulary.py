"""Headings in English, Spanish and German. Case, accents and plurals need no entry of their own."""

HEADINGS = {
    "id": "id, ref, reference, no, nr, num, number, code, risk id, risk no, risk ref, risk number,"
    " hazard id, hazard no, hazard ref, hazard code, scenario id, scenario no, case id, item no,"
    " bowtie id, n, código, número, referencia, id riesgo, nummer, lfd nr, risiko id, risiko nr",
    "area": "area, location, unit, plant, plant area, process area, department, zone, facility,"
    " work area, ubicación, zona, unidad, planta, lugar, departamento, bereich, ort, standort,"
    " anlage, abteilung, einbauort",
    "node": "node, study node, item, component, equipment, system, subsystem, section, asset, part,"
    " element, process, process step, step, activity, task, operation, line, item function,"
    " process function, nodo, nudo, equipo, componente, elemento, sistema, subsistema, proceso,"
    " actividad, tarea, etapa, knoten, komponente, bauteil, anlagenteil, teilanlage, baugruppe,"
    " prozessschritt, tätigkeit, systemelement, betrachtungseinheit, apparat",
    "hazard": "hazard, hazard source, peligro, gefahr, gefährdung, gefahrenquelle",
    "intent": "intent, intention, design intent, design intention, function, intención,"
    " intención de diseño, función, funktion, sollfunktion",
    "parameter": "parameter, process parameter, variable, property, parámetro, prozessgröße",
    "guide_word": "guide word, keyword, gw, palabra guía, palabra clave, leitwort",
    "deviation": "deviation, process deviation, desviación, desvío, abweichung, störung",
    "top_event": "top event, central event, critical event, loss of control, loss event,"
    " evento tope, evento superior, evento principal, evento central, suceso crítico, evento top,"
    " suceso principal, top ereignis, hauptereignis",
    "question": "what if, what if question, question, qué pasa si, qué pasaría si, qué ocurre si,"
    " qué sucede si, pregunta, was wäre wenn, was wenn, was passiert wenn, frage",
    "failure_mode": "failure mode, failure, mode of failure, modo de fallo, modo de falla, fallo,"
    " falla, fehlerart, fehler, ausfallart, fehlermodus, fehlermöglichkeit",
    "risk": "risk, risk event, risk title, risk statement, risk scenario, scenario, event,"
    " hazardous event, hazard scenario, unwanted event, undesired event, accident, riesgo,"
    " escenario, evento, suceso, risiko, szenario, ereignis",
    "cause": "cause, threat, initiating event, initiating cause, initiator, ie, root cause,"
    " failure cause, failure mechanism, cause mechanism, cause mechanism of failure, risk cause,"
    " trigger, causa, amenaza, suceso iniciador, evento iniciador, evento iniciante,"
    " causa iniciadora, causa del fallo, causa de falla, ursache, fehlerursache, ausfallursache,"
    " bedrohung, auslöser, auslösendes ereignis",
    "frequency": "frequency, freq, f, ief, initiating likelihood, initiation likelihood,"
    " initiating event likelihood, frecuencia, frec, häufigkeit, frequenz, eintrittshäufigkeit",
    "return_period": "return period, periodo de retorno, wiederkehrperiode",
    "probability": "probability, prob, p, probabilidad, wahrscheinlichkeit,"
    " eintrittswahrscheinlichkeit, probability of occurrence",
    "likelihood": "likelihood, l, occurrence, occ, occur, o, probability index, ocurrencia,"
    " índice de probabilidad, auftreten, auftretenswahrscheinlichkeit, w",
    "enabler": "enabling condition, enabling event, enabler, enabling factor, time at risk,"
    " condición habilitante, condición habilitadora, condición facilitadora, voraussetzung",
    "modifier": "conditional modifier, modifier, cm, ignition, occupancy, presence, fatality,"
    " modificador, modificador condicional, ignición, ocupación, presencia, zündung,"
    " zündwahrscheinlichkeit, aufenthaltswahrscheinlichkeit",
    "consequence": "consequence, effect, impact, outcome, end effect, system effect, final effect,"
    " failure effect, impact event, harm, result, hazard consequence, answer, risk impact, c,"
    " consecuencia, efecto, impacto, efecto final, efecto del fallo, efecto de falla, daño,"
    " respuesta, auswirkung, folge, konsequenz, fehlerfolge, fehlerauswirkung, wirkung",
    "local_effect": "local effect, next level effect, next higher effect, efecto local,"
    " lokale auswirkung",
    "safeguard": "safeguard, barrier, control, control measure, protection, protection layer,"
    " layer of protection, independent protection layer, ipl, prevention, preventive barrier,"
    " preventative barrier, prevention barrier, preventive control, preventative control,"
    " prevention control, preventive measure, preventive safeguard, threat barrier, measure,"
    " protective measure, safety measure, process control, design control, risk control,"
    " detection method, detection control, means of detection, compensating provision, defence,"
    " salvaguarda, salvaguardia, barrera, protección, capa de protección, medida de control,"
    " medida preventiva, barrera preventiva, control preventivo, medida de seguridad, medida,"
    " prevención, método de detección, cpi, schutzmaßnahme, sicherheitsmaßnahme, gegenmaßnahme,"
    " maßnahme, barriere, schutzeinrichtung, schutzebene, vermeidungsmaßnahme,"
    " entdeckungsmaßnahme, präventive barriere, absicherung",
    "mitigation": "mitigation, mitigation barrier, mitigating barrier, mitigative barrier,"
    " mitigation measure, mitigating control, mitigative control, mitigation control, recovery,"
    " mitigative safeguard, recovery barrier, recovery measure, recovery control,"
    " reactive barrier, consequence barrier, additional mitigation, mitigación,"
    " barrera de mitigación, barrera mitigadora, medida de mitigación, medida mitigadora,"
    " barrera de recuperación, schadensbegrenzung, minderung, minderungsmaßnahme,"
    " begrenzungsmaßnahme, mindernde barriere",
    "pfd": "pfd, pfd avg, probability of failure on demand, failure probability,"
    " probabilidad de fallo en demanda, probabilidad de falla en demanda,"
    " ausfallwahrscheinlichkeit",
    "rrf": "rrf, risk reduction factor, frr, factor de reducción de riesgo",
    "credits": "credit, ipl credit, crédito",
    "barrier_type": "barrier type, safeguard type, control type, ipl type, tipo de barrera,"
    " tipo de salvaguarda, barrieretyp",
    "degradation": "escalation factor, degradation factor, factor de escalamiento,"
    " factor de degradación, factor de escalada, eskalationsfaktor",
    "degradation_control": "escalation control, escalation factor control, degradation control,"
    " escalation factor barrier, ef control, ef barrier, control de degradación,"
    " control de escalamiento",
    "severity": "severity, sev, s, consequence rating, consequence score, consequence level,"
    " consequence category, consequence class, impact rating, impact score, impact level,"
    " severidad, gravedad, g, schwere, schweregrad, schadensausmaß, ausmaß, bedeutung, b",
    "detection": "detection, det, detect, d, detectability, detección, detectabilidad, entdeckung,"
    " entdeckungswahrscheinlichkeit",
    "target": "target, target frequency, tolerable frequency, tmel, tef, risk tolerance,"
    " risk tolerance criteria, tolerable risk, frecuencia objetivo, frecuencia tolerable,"
    " zielhäufigkeit, zielwert",
    "recommendation": "recommendation, rec, action, action item, action required, action plan,"
    " recommended action, corrective action, corrective measure, further action,"
    " additional control, further control, additional measure, proposed control, treatment,"
    " risk treatment, treatment plan, mitigation plan, mitigation action, follow up,"
    " recomendación, acción, acción recomendada, acción correctiva, medida correctora,"
    " medida correctiva, plan de acción, empfehlung, empfohlene maßnahme, aktion,"
    " abstellmaßnahme, zusätzliche maßnahme, handlungsbedarf",
    "owner": "owner, responsible, responsibility, action by, by, who, assigned to, assignee,"
    " allocated to,"
    " action party, actionee, resp, responsable, verantwortlich, verantwortlicher, zuständig, wer",
    "due": "due, due date, deadline, target date, by when, when, action date, target completion,"
    " target completion date, fecha límite, plazo, fecha objetivo, fecha prevista, vencimiento,"
    " fecha de vencimiento, fecha compromiso, termin, frist, fällig, fällig am, fälligkeit",
    "status": "status, action status, estado, estatus",
    "review": "next review, next review date, review date, review due, próxima revisión,"
    " fecha de revisión, fecha de próxima revisión, nächste überprüfung, nächste prüfung",
    "comment": "comment, remark, note, other info, observation, comentario, observación, nota,"
    " bemerkung, kommentar, anmerkung",
    "tag": "tag, tag no, tag number, tag id, equipment tag, equipment id, equipment no, asset id,"
    " equipment number, asset tag, asset number, instrument tag, barrier tag, safeguard tag,"
    " ipl tag, functional location, etiqueta, código de equipo, ubicación técnica, kennzeichen,"
    " anlagenkennzeichen, kks, technischer platz, messstelle",
    "name": "name, description, title, service, nombre, descripción, denominación, servicio,"
    " bezeichnung, beschreibung, benennung, text, detail",
    "failure_rate": "failure rate, lambda, λ, λdu, λ du, lambda du, rate, tasa de fallo,"
    " tasa de falla, ausfallrate",
    "mtbf": "mtbf, mttf, mean time between failures, mean time to failure,"
    " tiempo medio entre fallos",
    "test_interval": "test interval, proof test interval, ti, pti, inspection interval,"
    " intervalo de prueba, prüfintervall",
    "repair_time": "repair time, mttr, mean time to repair, repair, tiempo de reparación,"
    " reparaturzeit",
    "source": "source, data source, fuente, quelle, datenquelle",
}

# Words that do not change what a heading means.
FILLERS = (
    "possible, potential, existing, current, present, credible, main, identified, listed, the, of,"
    " in, place, and, or, description, desc, name, details, hazop, lopa, fmea, value, initial,"
    " inherent, unmitigated, de, del, la, el, los, las, y, posible, potencial, existente, actual,"
    " descripción, nombre, inicial, mögliche, möglicher, potenzielle, vorhandene, bestehende,"
    " aktuelle, beschreibung, der, des, und"
)
RESIDUAL = (
    "residual, mitigated, after, revised, final, new, post, intermediate, achieved, resulting,"
    " total, overall, combined, required, mitigada, mitigado, después, requerido, requerida, nach,"
    " rest, restrisiko, erforderlich, gesamt"
)
CATEGORIES = {
    "people": "people, safety, health, personnel, personas, seguridad, salud, personen, mensch",
    "environment": "environment, environmental, env, ambiente, ambiental, medioambiente, umwelt",
    "assets": "assets, asset, financial, economic, property, business, activos, bienes, económico,"
    " sachwerte, sachschaden",
}
# The usual columns of a LOPA sheet, where the heading is the layer and the cell its PFD.
LAYERS = (
    "bpcs, dcs, alarm, alarma, operator, operador, sis, sif, psv, prv, relief, alivio, dike, dyke,"
    " bund, dique, cubeto, interlock, trip, enclavamiento, design, diseño, ipl, layer, capa"
)
# With one of these, a heading that holds "cause" or "safeguard" is only about it.
ABOUT = (
    "type, category, class, id, no, nr, number, ref, code, rating, score, rank, ranking, level,"
    " index, status, date, effectiveness, adequacy, count, taken, cost, priority, criticality,"
    " owner, matrix, tipo, categoría, nivel, fecha, estado, eficacia, typ, art, klasse, datum, sil"
)

# Other languages' words for the levels of the default matrix.
LEVELS = {
    "low": "bajo, baja, niedrig",
    "moderate": "moderado, moderada, mäßig, moderat",
    "high": "alto, alta, hoch",
    "catastrophic": "catastrófico, catastrófica, katastrophal",
    "frequent": "frecuente, häufig",
    "periodic": "periódico, periódica, periodisch",
    "occasional": "ocasional, gelegentlich",
    "remote": "remoto, remota",
    "improbable": "unwahrscheinlich",
}
GUIDE_WORDS = (
    "no, none, not, more, less, high, low, higher, lower, reverse, as well as, part of, other than,"
    " early, late, más, menos, alto, alta, bajo, baja, inverso, además de, parte de, kein, keine,"
    " mehr, weniger, hoch, niedrig, umkehrung, sowohl als auch, teilweise, anders als"
)
CLOSED = (
    "closed, done, complete, completed, implemented, cancelled, canceled, rejected, cerrada,"
    " cerrado, hecho, completada, completado, implementada, realizada, cancelada, erledigt,"
    " abgeschlossen, umgesetzt, geschlossen"
)
