records: [member]
fields:
  external_id: [siteid+wonum]
  work_order: [wonum]
  changed_at: [changedate]
  equipment: [assetnum, location]
  status: [status_maxvalue, status]
  starts_at: [actstart]
  expected_end: [schedfinish, targcompdate]
  ended_at: [actfinish]
  description: [description]
statuses:
  open: [WAPPR, APPR, WSCH, WMATL, WPCOND]
  out_of_service: [INPRG]
  done: [COMP, CLOSE, HISTEDIT]
  cancelled: [CAN]
site_field: siteid
tasks: {flag: istask, parent: parent}
pull:
  next_page: responseInfo.nextPage.href
  changed_field: changedate
  parameters:
    lean: "1"
    internalvalues: "1"
    oslc.pageSize: "200"
    oslc.select: wonum,siteid,description,assetnum,location,status,worktype,reportdate,actstart,actfinish,schedfinish,targcompdate,changedate
