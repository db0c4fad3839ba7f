#include "observe/api_label.h"

/* The busiest come first. */
static const slice names[] = {
    SLICE_INIT("other"),
    SLICE_INIT("nsmf-pdusession"),
    SLICE_INIT("nudm-sdm"),
    SLICE_INIT("nausf-auth"),
    SLICE_INIT("nudm-uecm"),
    SLICE_INIT("nnrf-disc"),
    SLICE_INIT("oauth2"),
    SLICE_INIT("n5g-eir-eic"),
    SLICE_INIT("namf-callback"),
    SLICE_INIT("namf-comm"),
    SLICE_INIT("namf-evts"),
    SLICE_INIT("namf-loc"),
    SLICE_INIT("namf-mt"),
    SLICE_INIT("nausf-sorprotection"),
    SLICE_INIT("nausf-upuprotection"),
    SLICE_INIT("nbsf-management"),
    SLICE_INIT("nchf-convergedcharging"),
    SLICE_INIT("nchf-offlineonlycharging"),
    SLICE_INIT("nchf-spendinglimitcontrol"),
    SLICE_INIT("ngmlc-loc"),
    SLICE_INIT("nipsmgw-smservice"),
    SLICE_INIT("niwmsc-smservice"),
    SLICE_INIT("nnrf-nfm"),
    SLICE_INIT("nnsacf-nsac"),
    SLICE_INIT("nnssaaf-nssaa"),
    SLICE_INIT("nnssf-nssaiavailability"),
    SLICE_INIT("nnssf-nsselection"),
    SLICE_INIT("npcf-am-policy-control"),
    SLICE_INIT("npcf-policyauthorization"),
    SLICE_INIT("npcf-smpolicycontrol"),
    SLICE_INIT("npcf-ue-policy-control"),
    SLICE_INIT("nrouter-smservice"),
    SLICE_INIT("nsmf-callback"),
    SLICE_INIT("nsmf-event-exposure"),
    SLICE_INIT("nsmsf-sms"),
    SLICE_INIT("nudm-ee"),
    SLICE_INIT("nudm-mt"),
    SLICE_INIT("nudm-pp"),
    SLICE_INIT("nudm-rsds"),
    SLICE_INIT("nudm-ueau"),
    SLICE_INIT("nudm-ueid"),
    SLICE_INIT("nudr-dr"),
};
_Static_assert(COUNT_OF(names) <= API_LABEL_LIMIT, "raise API_LABEL_LIMIT");

api_label api_label_of(slice path)
{
    slice rest = slice_from(path, 1);
    slice name = slice_cut(&rest, '/');
    for (api_label label = API_OTHER + 1; label < COUNT_OF(names); label++)
        if (slice_equal(name, names[label]))
            return label;
    return API_OTHER;
}

slice api_label_name(api_label label)
{
    return names[label < COUNT_OF(names) ? label : API_OTHER];
}
