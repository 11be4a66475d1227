<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <!-- The gate H-3 is the top event of H. It and the sequences are probabilities. -->
  <!-- No MEF deviate has both the distribution and the point value of these, so they are written as fixed numbers: I2. -->
  <!-- The gate H2 is the top event of H2. Multiply its probability, and each sequence's, by 10 to get a frequency per year. -->
  <model-data>
    <define-parameter name="I2"><label>&lt;Item&gt; "2" &amp; -- é</label><float value="0.259417"/>
    </define-parameter>
    <define-parameter name="I3"><label>&lt;Item&gt; "3" &amp; -- é</label><mul><tanh><div><parameter name="I2"/><float value="2.0"/></div></tanh><add><exp><parameter name="I2"/></exp><float value="1.0"/></add></mul>
    </define-parameter>
    <define-parameter name="I4"><label>&lt;Item&gt; "4" &amp; -- é</label><mul><parameter name="I3"/><float value="0.9"/></mul>
    </define-parameter>
    <define-parameter name="насос"><label>&lt;Item&gt; "6" &amp; -- é</label><float value="0.126322"/>
    </define-parameter>
    <define-parameter name="I7"><label>&lt;Item&gt; "7" &amp; -- é</label><mul><parameter name="насос"/><float value="0.9"/></mul>
    </define-parameter>
    <define-parameter name="I8"><label>&lt;Item&gt; "8" &amp; -- é</label><parameter name="I7"/>
    </define-parameter>
    <define-parameter name="I19"><label>&lt;Item&gt; "19" &amp; -- é</label><float value="0.081351"/>
    </define-parameter>
    <define-parameter name="I20"><label>&lt;Item&gt; "20" &amp; -- é</label><parameter name="I19"/>
    </define-parameter>
    <define-parameter name="I21"><label>&lt;Item&gt; "21" &amp; -- é</label><mul><tanh><div><parameter name="I20"/><float value="2.0"/></div></tanh><add><exp><parameter name="I20"/></exp><float value="1.0"/></add></mul>
    </define-parameter>
    <define-basic-event name="I30"><label>&lt;Item&gt; "30" &amp; -- é</label><float value="0.457307"/>
    </define-basic-event>
    <define-basic-event name="I22"><label>&lt;Item&gt; "22" &amp; -- é</label><parameter name="I21"/>
    </define-basic-event>
    <define-house-event name="H"><label>&lt;Item&gt; "12" &amp; -- é</label><constant value="true"/>
    </define-house-event>
    <define-basic-event name="I11"><label>&lt;Item&gt; "11" &amp; -- é</label><float value="0.149918"/>
    </define-basic-event>
    <define-basic-event name="I10"><label>&lt;Item&gt; "10" &amp; -- é</label><float value="0.209118"/>
    </define-basic-event>
    <define-basic-event name="a-_b"><label>&lt;Item&gt; "9" &amp; -- é</label><parameter name="I8"/>
    </define-basic-event>
    <define-basic-event name="_1st"><label>&lt;Item&gt; "5" &amp; -- é</label><parameter name="I4"/>
    </define-basic-event>
    <define-parameter name="I1-failure_rate" unit="hours-1"><label>&lt;Item&gt; "1" &amp; -- é: failure_rate</label><max><float value="0.0"/><lognormal-deviate><float value="0.000778"/><float value="10.0"/><float value="0.95"/></lognormal-deviate></max>
    </define-parameter>
    <define-parameter name="I1-test_interval_hours" unit="hours"><label>&lt;Item&gt; "1" &amp; -- é: test_interval_hours</label><float value="2.0"/>
    </define-parameter>
    <define-basic-event name="I1"><label>&lt;Item&gt; "1" &amp; -- é</label><min><float value="1.0"/><max><float value="0.0"/><ite><lt><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul><float value="0.01"/></lt><mul><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul><sub><float value="0.5"/><mul><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul><sub><float value="0.16666666666666666"/><mul><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul><sub><float value="0.041666666666666664"/><mul><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul><float value="0.008333333333333333"/></mul></sub></mul></sub></mul></sub></mul><sub><float value="1.0"/><div><exponential><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></exponential><max><float value="1e-300"/><mul><parameter name="I1-failure_rate"/><parameter name="I1-test_interval_hours"/></mul></max></div></sub></ite></max></min>
    </define-basic-event>
    <define-parameter name="a_b"><label>&lt;Item&gt; "5" &amp; -- é</label><gamma-deviate><float value="0.5"/><float value="0.000964"/></gamma-deviate>
    </define-parameter>
    <define-parameter name="I6"><label>&lt;Item&gt; "6" &amp; -- é</label><parameter name="a_b"/>
    </define-parameter>
    <define-parameter name="I7-2"><label>&lt;Item&gt; "7" &amp; -- é</label><mul><tanh><div><parameter name="I6"/><float value="2.0"/></div></tanh><add><exp><parameter name="I6"/></exp><float value="1.0"/></add></mul>
    </define-parameter>
    <define-parameter name="I24"><label>&lt;Item&gt; "24" &amp; -- é</label><float value="0.496102"/>
    </define-parameter>
    <define-parameter name="I25"><label>&lt;Item&gt; "25" &amp; -- é</label><parameter name="I24"/>
    </define-parameter>
    <define-parameter name="I26"><label>&lt;Item&gt; "26" &amp; -- é</label><mul><parameter name="I25"/><float value="0.9"/></mul>
    </define-parameter>
    <define-parameter name="I23-2-frequency"><label>&lt;Item&gt; "23" &amp; -- é: frequency per year</label><float value="0.409245"/>
    </define-parameter>
    <define-parameter name="I27-2-frequency"><label>&lt;Item&gt; "27" &amp; -- é: frequency per year</label><parameter name="I26"/>
    </define-parameter>
    <define-parameter name="a_b-frequency"><label>&lt;Item&gt; "3" &amp; -- é: frequency per year</label><float value="1.894289"/>
    </define-parameter>
    <define-basic-event name="H2-strike"><label>An initiator strikes</label><min><float value="1.0"/><div><add><parameter name="I23-2-frequency"/><parameter name="I27-2-frequency"/><parameter name="a_b-frequency"/></add><float value="10.0"/></div></min>
    </define-basic-event>
    <define-basic-event name="H2-choice"><label>Which initiator strikes</label><div><parameter name="I23-2-frequency"/><max><float value="1e-300"/><add><parameter name="I23-2-frequency"/><parameter name="I27-2-frequency"/><parameter name="a_b-frequency"/></add></max></div>
    </define-basic-event>
    <define-basic-event name="H2-choice-2"><label>Which initiator strikes</label><div><parameter name="I27-2-frequency"/><max><float value="1e-300"/><add><parameter name="I27-2-frequency"/><parameter name="a_b-frequency"/></add></max></div>
    </define-basic-event>
    <define-parameter name="a_b-duration_hours" unit="hours"><label>&lt;Item&gt; "3" &amp; -- é: duration_hours</label><float value="900.0"/>
    </define-parameter>
    <define-basic-event name="a_b-standing"><label>&lt;Item&gt; "3" &amp; -- é</label><div><mul><parameter name="a_b-frequency"/><parameter name="a_b-duration_hours"/></mul><float value="8760.0"/></div>
    </define-basic-event>
    <define-house-event name="NEVER"><constant value="false"/>
    </define-house-event>
    <define-basic-event name="I21"><label>&lt;Item&gt; "21" &amp; -- é</label><min><float value="1.0"/><max><float value="0.0"/><lognormal-deviate><float value="0.382211"/><float value="10.0"/><float value="0.95"/></lognormal-deviate></max></min>
    </define-basic-event>
    <define-basic-event name="I17-2"><label>&lt;Item&gt; "17" &amp; -- é</label><float value="0.29906"/>
    </define-basic-event>
    <define-basic-event name="I12-itself"><label>&lt;Item&gt; "12" &amp; -- é</label><float value="0.226848"/>
    </define-basic-event>
    <define-basic-event name="I13-2"><label>&lt;Item&gt; "13" &amp; -- é</label><float value="0.445574"/>
    </define-basic-event>
    <define-house-event name="I9"><label>&lt;Item&gt; "9" &amp; -- é</label><constant value="false"/>
    </define-house-event>
    <define-parameter name="I8-failure_rate" unit="hours-1"><label>&lt;Item&gt; "8" &amp; -- é: failure_rate</label><max><float value="0.0"/><parameter name="I7-2"/></max>
    </define-parameter>
    <define-parameter name="I8-test_interval_hours" unit="hours"><label>&lt;Item&gt; "8" &amp; -- é: test_interval_hours</label><float value="2.0"/>
    </define-parameter>
    <define-basic-event name="I8"><label>&lt;Item&gt; "8" &amp; -- é</label><min><float value="1.0"/><max><float value="0.0"/><ite><lt><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul><float value="0.01"/></lt><mul><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul><sub><float value="0.5"/><mul><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul><sub><float value="0.16666666666666666"/><mul><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul><sub><float value="0.041666666666666664"/><mul><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul><float value="0.008333333333333333"/></mul></sub></mul></sub></mul></sub></mul><sub><float value="1.0"/><div><exponential><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></exponential><max><float value="1e-300"/><mul><parameter name="I8-failure_rate"/><parameter name="I8-test_interval_hours"/></mul></max></div></sub></ite></max></min>
    </define-basic-event>
    <define-parameter name="ポンプ-undetected_rate" unit="hours-1"><label>&lt;Item&gt; "4" &amp; -- é: undetected_rate</label><float value="2e-05"/>
    </define-parameter>
    <define-parameter name="ポンプ-detected_rate" unit="hours-1"><label>&lt;Item&gt; "4" &amp; -- é: detected_rate</label><float value="1e-05"/>
    </define-parameter>
    <define-parameter name="ポンプ-test_interval_hours" unit="hours"><label>&lt;Item&gt; "4" &amp; -- é: test_interval_hours</label><float value="8760.0"/>
    </define-parameter>
    <define-parameter name="ポンプ-repair_hours" unit="hours"><label>&lt;Item&gt; "4" &amp; -- é: repair_hours</label><float value="8.0"/>
    </define-parameter>
    <define-parameter name="ポンプ-beta"><label>&lt;Item&gt; "4" &amp; -- é: beta</label><float value="0.1"/>
    </define-parameter>
    <define-parameter name="ポンプ-beta_detected"><label>&lt;Item&gt; "4" &amp; -- é: beta_detected</label><float value="0.0"/>
    </define-parameter>
    <define-basic-event name="ポンプ"><label>&lt;Item&gt; "4" &amp; -- é</label><add><mul><float value="6.0"/><min><float value="1.0"/><div><add><mul><sub><float value="1.0"/><parameter name="ポンプ-beta_detected"/></sub><parameter name="ポンプ-detected_rate"/></mul><mul><sub><float value="1.0"/><parameter name="ポンプ-beta"/></sub><parameter name="ポンプ-undetected_rate"/></mul></add><max><float value="1e-300"/><add><parameter name="ポンプ-undetected_rate"/><parameter name="ポンプ-detected_rate"/></add></max></div></min><min><float value="1.0"/><div><add><mul><sub><float value="1.0"/><parameter name="ポンプ-beta_detected"/></sub><parameter name="ポンプ-detected_rate"/></mul><mul><sub><float value="1.0"/><parameter name="ポンプ-beta"/></sub><parameter name="ポンプ-undetected_rate"/></mul></add><max><float value="1e-300"/><add><parameter name="ポンプ-undetected_rate"/><parameter name="ポンプ-detected_rate"/></add></max></div></min><add><mul><parameter name="ポンプ-undetected_rate"/><div><parameter name="ポンプ-test_interval_hours"/><float value="2.0"/></div></mul><mul><add><parameter name="ポンプ-undetected_rate"/><parameter name="ポンプ-detected_rate"/></add><parameter name="ポンプ-repair_hours"/></mul></add><add><mul><parameter name="ポンプ-undetected_rate"/><div><parameter name="ポンプ-test_interval_hours"/><float value="3.0"/></div></mul><mul><add><parameter name="ポンプ-undetected_rate"/><parameter name="ポンプ-detected_rate"/></add><parameter name="ポンプ-repair_hours"/></mul></add></mul><mul><parameter name="ポンプ-beta_detected"/><parameter name="ポンプ-detected_rate"/><parameter name="ポンプ-repair_hours"/></mul><mul><parameter name="ポンプ-beta"/><parameter name="ポンプ-undetected_rate"/><add><div><parameter name="ポンプ-test_interval_hours"/><float value="2.0"/></div><parameter name="ポンプ-repair_hours"/></add></mul></add>
    </define-basic-event>
    <define-parameter name="I2-undetected_rate" unit="hours-1"><label>&lt;Item&gt; "2" &amp; -- é: undetected_rate</label><float value="2e-05"/>
    </define-parameter>
    <define-parameter name="I2-detected_rate" unit="hours-1"><label>&lt;Item&gt; "2" &amp; -- é: detected_rate</label><float value="1e-05"/>
    </define-parameter>
    <define-parameter name="I2-test_interval_hours" unit="hours"><label>&lt;Item&gt; "2" &amp; -- é: test_interval_hours</label><float value="8760.0"/>
    </define-parameter>
    <define-parameter name="I2-repair_hours" unit="hours"><label>&lt;Item&gt; "2" &amp; -- é: repair_hours</label><float value="8.0"/>
    </define-parameter>
    <define-parameter name="I2-beta"><label>&lt;Item&gt; "2" &amp; -- é: beta</label><float value="0.1"/>
    </define-parameter>
    <define-parameter name="I2-beta_detected"><label>&lt;Item&gt; "2" &amp; -- é: beta_detected</label><float value="0.0"/>
    </define-parameter>
    <define-basic-event name="I2"><label>&lt;Item&gt; "2" &amp; -- é</label><add><mul><parameter name="I2-undetected_rate"/><div><parameter name="I2-test_interval_hours"/><float value="2.0"/></div></mul><mul><add><parameter name="I2-undetected_rate"/><parameter name="I2-detected_rate"/></add><parameter name="I2-repair_hours"/></mul></add>
    </define-basic-event>
    <define-parameter name="H-2-failure_rate" unit="hours-1"><label>&lt;Item&gt; "1" &amp; -- é: failure_rate</label><float value="0.000761"/>
    </define-parameter>
    <define-parameter name="H-2-test_interval_hours" unit="hours"><label>&lt;Item&gt; "1" &amp; -- é: test_interval_hours</label><float value="4000.0"/>
    </define-parameter>
    <define-basic-event name="H-2"><label>&lt;Item&gt; "1" &amp; -- é</label><min><float value="1.0"/><max><float value="0.0"/><ite><lt><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul><float value="0.01"/></lt><mul><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul><sub><float value="0.5"/><mul><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul><sub><float value="0.16666666666666666"/><mul><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul><sub><float value="0.041666666666666664"/><mul><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul><float value="0.008333333333333333"/></mul></sub></mul></sub></mul></sub></mul><sub><float value="1.0"/><div><exponential><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></exponential><max><float value="1e-300"/><mul><parameter name="H-2-failure_rate"/><parameter name="H-2-test_interval_hours"/></mul></max></div></sub></ite></max></min>
    </define-basic-event>
    <define-parameter name="Wind_1_5_m_s-_-probability"><label>Wind 1.5 m/s, ?: probability</label><float value="1.0"/>
    </define-parameter>
  </model-data>
  <define-fault-tree name="H">
    <label>Hazard</label>
    <attributes><attribute name="bowtie-layout" value="1"/><attribute name="bowtie-scale" value="1"/><attribute name="bowtie-format" value="&quot;bowtie/1&quot;"/><attribute name="bowtie-code" value="&quot;H&quot;"/><attribute name="bowtie-name" value="&quot;Hazard&quot;"/><attribute name="bowtie-top_event" value="&quot;Loss of control&quot;"/><attribute name="bowtie-parameters" value="[{&quot;code&quot;:&quot;I2&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;2\&quot;\n&amp; -- é&quot;,&quot;value&quot;:0.259417,&quot;distribution&quot;:{&quot;type&quot;:&quot;lognormal&quot;,&quot;error_factor&quot;:1.0}},{&quot;code&quot;:&quot;I3&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;3\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;expm1&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I2&quot;}]},{&quot;code&quot;:&quot;I4&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;4\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;mul&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I3&quot;},0.9]},{&quot;code&quot;:&quot;насос&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;6\&quot;\n&amp; -- é&quot;,&quot;value&quot;:0.126322},{&quot;code&quot;:&quot;I7&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;7\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;mul&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;насос&quot;},0.9]},{&quot;code&quot;:&quot;I8&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;8\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;add&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I7&quot;}]},{&quot;code&quot;:&quot;I19&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;19\&quot;\n&amp; -- é&quot;,&quot;value&quot;:0.081351},{&quot;code&quot;:&quot;I20&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;20\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;add&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I19&quot;}]},{&quot;code&quot;:&quot;I21&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;21\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;expm1&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I20&quot;}]}]"/><attribute name="bowtie-events" value="[{&quot;code&quot;:&quot;I1&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;1\&quot;\n&amp; -- é&quot;,&quot;failure_rate&quot;:0.000778,&quot;test_interval_hours&quot;:2.0,&quot;distribution&quot;:{&quot;type&quot;:&quot;lognormal&quot;,&quot;error_factor&quot;:10.0}},{&quot;code&quot;:&quot;1st&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;5\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:{&quot;parameter&quot;:&quot;I4&quot;}},{&quot;code&quot;:&quot;a--b&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;9\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:{&quot;parameter&quot;:&quot;I8&quot;}},{&quot;code&quot;:&quot;I10&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;10\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.209118},{&quot;code&quot;:&quot;I11&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;11\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.149918},{&quot;code&quot;:&quot;H&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;12\&quot;\n&amp; -- é&quot;,&quot;kind&quot;:&quot;house&quot;,&quot;state&quot;:true},{&quot;code&quot;:&quot;I13&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;13\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.195097},{&quot;code&quot;:&quot;I14&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;14\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.195097},{&quot;code&quot;:&quot;I15&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;15\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.195097}]"/><attribute name="bowtie-common_causes" value="[{&quot;code&quot;:&quot;I16&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;16\&quot;\n&amp; -- é&quot;,&quot;members&quot;:[&quot;I13&quot;,&quot;I14&quot;,&quot;I15&quot;],&quot;model&quot;:&quot;beta&quot;,&quot;factors&quot;:[0.1]}]"/><attribute name="bowtie-gates" value="[{&quot;code&quot;:&quot;I17&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;17\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;and&quot;,&quot;inputs&quot;:[&quot;I1&quot;,&quot;I10&quot;,&quot;a--b&quot;]},{&quot;code&quot;:&quot;I18&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;18\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;xor&quot;,&quot;inputs&quot;:[&quot;I11&quot;,&quot;I14&quot;]},{&quot;code&quot;:&quot;I23&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;23\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;xor&quot;,&quot;inputs&quot;:[&quot;I13&quot;,&quot;I1&quot;,&quot;I1&quot;,&quot;a--b&quot;]},{&quot;code&quot;:&quot;I24&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;24\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;vote&quot;,&quot;inputs&quot;:[&quot;I17&quot;],&quot;k&quot;:1},{&quot;code&quot;:&quot;I26&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;26\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;xor&quot;,&quot;inputs&quot;:[&quot;I1&quot;,&quot;I25&quot;,&quot;1st&quot;]},{&quot;code&quot;:&quot;I27&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;27\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;xor&quot;,&quot;inputs&quot;:[&quot;I25&quot;,&quot;H&quot;,&quot;I25&quot;]}]"/><attribute name="bowtie-barriers" value="[{&quot;code&quot;:&quot;I22&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;22\&quot;\n&amp; -- é&quot;,&quot;pfd&quot;:{&quot;parameter&quot;:&quot;I21&quot;},&quot;equipment&quot;:&quot;XV-1&quot;},{&quot;code&quot;:&quot;I25&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;25\&quot;\n&amp; -- é&quot;,&quot;fails_when&quot;:&quot;I23&quot;,&quot;equipment&quot;:&quot;XV-1&quot;},{&quot;code&quot;:&quot;I28&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;28\&quot;\n&amp; -- é&quot;,&quot;fails_when&quot;:&quot;H&quot;,&quot;equipment&quot;:&quot;XV-1&quot;}]"/><attribute name="bowtie-threats" value="[{&quot;code&quot;:&quot;I29&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;29\&quot;\n&amp; -- é&quot;,&quot;occurs_when&quot;:&quot;I28&quot;,&quot;conditions&quot;:[&quot;1st&quot;],&quot;barriers&quot;:[]},{&quot;code&quot;:&quot;I30&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;30\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.457307,&quot;conditions&quot;:[],&quot;barriers&quot;:[]},{&quot;code&quot;:&quot;I31&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;31\&quot;\n&amp; -- é&quot;,&quot;occurs_when&quot;:&quot;I13&quot;,&quot;conditions&quot;:[],&quot;barriers&quot;:[&quot;I28&quot;,&quot;I22&quot;]}]"/><attribute name="bowtie-outcomes" value="[{&quot;code&quot;:&quot;I32&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;32\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;},&quot;conditions&quot;:[&quot;I10&quot;],&quot;barriers&quot;:[]},{&quot;code&quot;:&quot;I33&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;33\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;},&quot;conditions&quot;:[&quot;I22&quot;],&quot;barriers&quot;:[]},{&quot;code&quot;:&quot;I34&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;34\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;},&quot;conditions&quot;:[],&quot;barriers&quot;:[&quot;I25&quot;]}]"/>
    </attributes>
    <define-gate name="H-3"><label>Loss of control</label><or><and><gate name="I29"/><basic-event name="_1st"/></and><basic-event name="I30"/><and><gate name="I31"/><gate name="I28"/><basic-event name="I22"/></and></or>
    </define-gate>
    <define-gate name="I31"><label>&lt;Item&gt; "31" &amp; -- é</label><basic-event name="I13"/>
    </define-gate>
    <define-gate name="I29"><label>&lt;Item&gt; "29" &amp; -- é</label><gate name="I28"/>
    </define-gate>
    <define-gate name="I28"><label>&lt;Item&gt; "28" &amp; -- é</label><house-event name="H"/>
    </define-gate>
    <define-gate name="I27-1-from-3"><gate name="I25"/>
    </define-gate>
    <define-gate name="I27-1-from-2"><or><house-event name="H"/><gate name="I27-1-from-3"/></or>
    </define-gate>
    <define-gate name="I27-2-from-2"><and><house-event name="H"/><gate name="I27-1-from-3"/></and>
    </define-gate>
    <define-gate name="I27"><label>&lt;Item&gt; "27" &amp; -- é</label><and><or><gate name="I25"/><house-event name="H"/></or><not><or><and><gate name="I25"/><gate name="I27-1-from-2"/></and><gate name="I27-2-from-2"/></or></not></and>
    </define-gate>
    <define-gate name="I26"><label>&lt;Item&gt; "26" &amp; -- é</label><and><or><basic-event name="I1"/><gate name="I25"/><basic-event name="_1st"/></or><not><atleast min="2"><basic-event name="I1"/><gate name="I25"/><basic-event name="_1st"/></atleast></not></and>
    </define-gate>
    <define-gate name="I25"><label>&lt;Item&gt; "25" &amp; -- é</label><gate name="I23"/>
    </define-gate>
    <define-gate name="I24"><label>&lt;Item&gt; "24" &amp; -- é</label><gate name="I17"/>
    </define-gate>
    <define-gate name="I23-1-from-4"><basic-event name="a-_b"/>
    </define-gate>
    <define-gate name="I23-1-from-3"><or><basic-event name="I1"/><gate name="I23-1-from-4"/></or>
    </define-gate>
    <define-gate name="I23-2-from-3"><and><basic-event name="I1"/><gate name="I23-1-from-4"/></and>
    </define-gate>
    <define-gate name="I23-1-from-2"><or><basic-event name="I1"/><gate name="I23-1-from-3"/></or>
    </define-gate>
    <define-gate name="I23-2-from-2"><or><and><basic-event name="I1"/><gate name="I23-1-from-3"/></and><gate name="I23-2-from-3"/></or>
    </define-gate>
    <define-gate name="I23"><label>&lt;Item&gt; "23" &amp; -- é</label><and><or><basic-event name="I13"/><basic-event name="I1"/><basic-event name="a-_b"/></or><not><or><and><basic-event name="I13"/><gate name="I23-1-from-2"/></and><gate name="I23-2-from-2"/></or></not></and>
    </define-gate>
    <define-gate name="I18"><label>&lt;Item&gt; "18" &amp; -- é</label><xor><basic-event name="I11"/><basic-event name="I14"/></xor>
    </define-gate>
    <define-gate name="I17"><label>&lt;Item&gt; "17" &amp; -- é</label><and><basic-event name="I1"/><basic-event name="I10"/><basic-event name="a-_b"/></and>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="I16" model="beta-factor">
    <label>&lt;Item&gt; "16" &amp; -- é</label>
    <members><basic-event name="I13"/><basic-event name="I14"/><basic-event name="I15"/>
    </members>
    <distribution><float value="0.195097"/>
    </distribution>
    <factors><factor level="3"><float value="0.1"/></factor>
    </factors>
  </define-CCF-group>
  <define-initiating-event name="H" event-tree="H">
    <label>Loss of control</label>
  </define-initiating-event>
  <define-event-tree name="H">
    <label>Hazard</label>
    <define-functional-event name="Outcome"/>
    <define-sequence name="I32"><label>&lt;Item&gt; "32" &amp; -- é</label>
    </define-sequence>
    <define-sequence name="I33"><label>&lt;Item&gt; "33" &amp; -- é</label>
    </define-sequence>
    <define-sequence name="I34"><label>&lt;Item&gt; "34" &amp; -- é</label>
    </define-sequence>
    <initial-state><collect-formula><gate name="H-3"/></collect-formula><fork functional-event="Outcome"><path state="I32"><collect-formula><basic-event name="I10"/></collect-formula><sequence name="I32"/></path><path state="I33"><collect-formula><basic-event name="I22"/></collect-formula><sequence name="I33"/></path><path state="I34"><collect-formula><gate name="I25"/></collect-formula><sequence name="I34"/></path></fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="H2">
    <label>Hazard</label>
    <attributes><attribute name="bowtie-layout" value="1"/><attribute name="bowtie-scale" value="10"/><attribute name="bowtie-format" value="&quot;bowtie/1&quot;"/><attribute name="bowtie-code" value="&quot;H2&quot;"/><attribute name="bowtie-name" value="&quot;Hazard&quot;"/><attribute name="bowtie-top_event" value="&quot;Loss of control&quot;"/><attribute name="bowtie-parameters" value="[{&quot;code&quot;:&quot;a_b&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;5\&quot;\n&amp; -- é&quot;,&quot;value&quot;:0.000482,&quot;distribution&quot;:{&quot;type&quot;:&quot;gamma&quot;,&quot;shape&quot;:0.5}},{&quot;code&quot;:&quot;I6&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;6\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;add&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;a_b&quot;}]},{&quot;code&quot;:&quot;I7&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;7\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;expm1&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I6&quot;}]},{&quot;code&quot;:&quot;I24&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;24\&quot;\n&amp; -- é&quot;,&quot;value&quot;:0.496102},{&quot;code&quot;:&quot;I25&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;25\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;add&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I24&quot;}]},{&quot;code&quot;:&quot;I26&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;26\&quot;\n&amp; -- é&quot;,&quot;operation&quot;:&quot;mul&quot;,&quot;arguments&quot;:[{&quot;parameter&quot;:&quot;I25&quot;},0.9]}]"/><attribute name="bowtie-events" value="[{&quot;code&quot;:&quot;H&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;1\&quot;\n&amp; -- é&quot;,&quot;failure_rate&quot;:0.000761,&quot;test_interval_hours&quot;:4000.0},{&quot;code&quot;:&quot;I2&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;2\&quot;\n&amp; -- é&quot;,&quot;channels&quot;:{&quot;voting&quot;:&quot;1oo1&quot;,&quot;undetected_rate&quot;:2e-05,&quot;detected_rate&quot;:1e-05,&quot;test_interval_hours&quot;:8760.0,&quot;repair_hours&quot;:8.0,&quot;beta&quot;:0.1,&quot;beta_detected&quot;:0.0}},{&quot;code&quot;:&quot;a.b&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;3\&quot;\n&amp; -- é&quot;,&quot;frequency&quot;:1.894289,&quot;duration_hours&quot;:900.0},{&quot;code&quot;:&quot;ポンプ&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;4\&quot;\n&amp; -- é&quot;,&quot;channels&quot;:{&quot;voting&quot;:&quot;2oo3&quot;,&quot;undetected_rate&quot;:2e-05,&quot;detected_rate&quot;:1e-05,&quot;test_interval_hours&quot;:8760.0,&quot;repair_hours&quot;:8.0,&quot;beta&quot;:0.1,&quot;beta_detected&quot;:0.0}},{&quot;code&quot;:&quot;I8&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;8\&quot;\n&amp; -- é&quot;,&quot;failure_rate&quot;:{&quot;parameter&quot;:&quot;I7&quot;},&quot;test_interval_hours&quot;:2.0},{&quot;code&quot;:&quot;I9&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;9\&quot;\n&amp; -- é&quot;,&quot;kind&quot;:&quot;house&quot;,&quot;state&quot;:false}]"/><attribute name="bowtie-common_causes" value="[]"/><attribute name="bowtie-gates" value="[{&quot;code&quot;:&quot;I10&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;10\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;xor&quot;,&quot;inputs&quot;:[&quot;I2&quot;,&quot;a.b&quot;,&quot;ポンプ&quot;]},{&quot;code&quot;:&quot;I11&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;11\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;vote&quot;,&quot;inputs&quot;:[&quot;I2&quot;,&quot;H&quot;],&quot;k&quot;:1},{&quot;code&quot;:&quot;I15&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;15\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;or&quot;,&quot;inputs&quot;:[&quot;a.b&quot;,&quot;H&quot;,&quot;I10&quot;,&quot;I8&quot;]},{&quot;code&quot;:&quot;I16&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;16\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;or&quot;,&quot;inputs&quot;:[&quot;I15&quot;,&quot;H&quot;,&quot;H&quot;,&quot;I15&quot;]},{&quot;code&quot;:&quot;I18&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;18\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;not&quot;,&quot;inputs&quot;:[&quot;H&quot;]},{&quot;code&quot;:&quot;I19&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;19\&quot;\n&amp; -- é&quot;,&quot;type&quot;:&quot;or&quot;,&quot;inputs&quot;:[&quot;a.b&quot;,&quot;I9&quot;,&quot;I15&quot;]}]"/><attribute name="bowtie-barriers" value="[{&quot;code&quot;:&quot;I12&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;12\&quot;\n&amp; -- é&quot;,&quot;pfd&quot;:0.226848,&quot;degradation&quot;:[{&quot;code&quot;:&quot;I13&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;13\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.445574,&quot;controls&quot;:[]},{&quot;code&quot;:&quot;I14&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;14\&quot;\n&amp; -- é&quot;,&quot;controls&quot;:[]}],&quot;equipment&quot;:&quot;XV-1&quot;},{&quot;code&quot;:&quot;I17&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;17\&quot;\n&amp; -- é&quot;,&quot;pfd&quot;:0.29906,&quot;equipment&quot;:&quot;XV-1&quot;},{&quot;code&quot;:&quot;I20&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;20\&quot;\n&amp; -- é&quot;,&quot;fails_when&quot;:&quot;ポンプ&quot;,&quot;degradation&quot;:[{&quot;code&quot;:&quot;I21&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;21\&quot;\n&amp; -- é&quot;,&quot;probability&quot;:0.382211,&quot;distribution&quot;:{&quot;type&quot;:&quot;lognormal&quot;,&quot;error_factor&quot;:10.0},&quot;controls&quot;:[]},{&quot;code&quot;:&quot;I22&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;22\&quot;\n&amp; -- é&quot;,&quot;controls&quot;:[&quot;I12&quot;]}],&quot;equipment&quot;:&quot;XV-1&quot;}]"/><attribute name="bowtie-threats" value="[{&quot;code&quot;:&quot;I23&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;23\&quot;\n&amp; -- é&quot;,&quot;frequency&quot;:0.409245,&quot;conditions&quot;:[],&quot;barriers&quot;:[]},{&quot;code&quot;:&quot;I27&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;27\&quot;\n&amp; -- é&quot;,&quot;frequency&quot;:{&quot;parameter&quot;:&quot;I26&quot;},&quot;conditions&quot;:[&quot;I8&quot;],&quot;barriers&quot;:[&quot;I12&quot;]},{&quot;code&quot;:&quot;I28&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;28\&quot;\n&amp; -- é&quot;,&quot;occurs_when&quot;:&quot;a.b&quot;,&quot;conditions&quot;:[&quot;I20&quot;],&quot;barriers&quot;:[&quot;I17&quot;]}]"/><attribute name="bowtie-outcomes" value="[{&quot;code&quot;:&quot;I29&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;29\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;}},{&quot;code&quot;:&quot;I30&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;30\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;}},{&quot;code&quot;:&quot;I31&quot;,&quot;name&quot;:&quot;&lt;Item&gt; \&quot;31\&quot;\n&amp; -- é&quot;,&quot;severity&quot;:{&quot;people&quot;:&quot;high&quot;}}]"/><attribute name="bowtie-event_tree" value="{&quot;barrier&quot;:&quot;I20&quot;,&quot;works&quot;:{&quot;barrier&quot;:&quot;I12&quot;,&quot;works&quot;:{&quot;split&quot;:&quot;Wind 1.5 m/s&quot;,&quot;branches&quot;:[{&quot;label&quot;:&quot;?&quot;,&quot;probability&quot;:1.0,&quot;then&quot;:{&quot;outcome&quot;:&quot;I30&quot;}}]},&quot;fails&quot;:{&quot;condition&quot;:&quot;I12&quot;,&quot;yes&quot;:{&quot;outcome&quot;:&quot;I31&quot;},&quot;no&quot;:{&quot;outcome&quot;:&quot;I31&quot;}}},&quot;fails&quot;:{&quot;outcome&quot;:&quot;I30&quot;}}"/>
    </attributes>
    <define-gate name="H2"><label>Loss of control</label><and><or><gate name="I23-2"/><and><gate name="I27-2"/><basic-event name="I8"/><gate name="I12"/></and><and><gate name="I28-2"/><gate name="I20"/><basic-event name="I17-2"/></and></or><not><or><gate name="I23-2-before"/><and><gate name="I27-2-before"/><basic-event name="I8"/><gate name="I12"/></and><and><gate name="I28-2-before"/><gate name="I20"/><basic-event name="I17-2"/></and></or></not></and>
    </define-gate>
    <define-gate name="I23-2"><label>&lt;Item&gt; "23" &amp; -- é</label><and><basic-event name="H2-strike"/><basic-event name="H2-choice"/></and>
    </define-gate>
    <define-gate name="I23-2-before"><label>&lt;Item&gt; "23" &amp; -- é (before)</label><house-event name="NEVER"/>
    </define-gate>
    <define-gate name="I27-2"><label>&lt;Item&gt; "27" &amp; -- é</label><and><basic-event name="H2-strike"/><not><basic-event name="H2-choice"/></not><basic-event name="H2-choice-2"/></and>
    </define-gate>
    <define-gate name="I27-2-before"><label>&lt;Item&gt; "27" &amp; -- é (before)</label><house-event name="NEVER"/>
    </define-gate>
    <define-gate name="a_b"><label>&lt;Item&gt; "3" &amp; -- é</label><or><and><basic-event name="H2-strike"/><not><basic-event name="H2-choice"/></not><not><basic-event name="H2-choice-2"/></not></and><basic-event name="a_b-standing"/></or>
    </define-gate>
    <define-gate name="a_b-before"><label>&lt;Item&gt; "3" &amp; -- é (before)</label><and><basic-event name="a_b-standing"/><not><and><basic-event name="H2-strike"/><not><basic-event name="H2-choice"/></not><not><basic-event name="H2-choice-2"/></not></and></not></and>
    </define-gate>
    <define-gate name="I28-2"><label>&lt;Item&gt; "28" &amp; -- é</label><gate name="a_b"/>
    </define-gate>
    <define-gate name="I28-2-before"><label>&lt;Item&gt; "28" &amp; -- é (before)</label><gate name="a_b-before"/>
    </define-gate>
    <define-gate name="I20"><label>&lt;Item&gt; "20" &amp; -- é</label><or><basic-event name="ポンプ"/><basic-event name="I21"/></or>
    </define-gate>
    <define-gate name="I12"><label>&lt;Item&gt; "12" &amp; -- é</label><or><basic-event name="I12-itself"/><basic-event name="I13-2"/></or>
    </define-gate>
    <define-gate name="I19"><label>&lt;Item&gt; "19" &amp; -- é</label><or><gate name="a_b"/><house-event name="I9"/><gate name="I15-2"/></or>
    </define-gate>
    <define-gate name="I18-2"><label>&lt;Item&gt; "18" &amp; -- é</label><not><basic-event name="H-2"/></not>
    </define-gate>
    <define-gate name="I16"><label>&lt;Item&gt; "16" &amp; -- é</label><or><gate name="I15-2"/><basic-event name="H-2"/></or>
    </define-gate>
    <define-gate name="I15-2"><label>&lt;Item&gt; "15" &amp; -- é</label><or><gate name="a_b"/><basic-event name="H-2"/><gate name="I10-2"/><basic-event name="I8"/></or>
    </define-gate>
    <define-gate name="I11-2"><label>&lt;Item&gt; "11" &amp; -- é</label><or><basic-event name="I2"/><basic-event name="H-2"/></or>
    </define-gate>
    <define-gate name="I10-2"><label>&lt;Item&gt; "10" &amp; -- é</label><and><or><basic-event name="I2"/><gate name="a_b"/><basic-event name="ポンプ"/></or><not><atleast min="2"><basic-event name="I2"/><gate name="a_b"/><basic-event name="ポンプ"/></atleast></not></and>
    </define-gate>
  </define-fault-tree>
  <define-initiating-event name="H2" event-tree="H2">
    <label>Loss of control</label>
  </define-initiating-event>
  <define-event-tree name="H2">
    <label>Hazard</label>
    <define-functional-event name="I20"><label>&lt;Item&gt; "20" &amp; -- é</label>
    </define-functional-event>
    <define-functional-event name="I12"><label>&lt;Item&gt; "12" &amp; -- é</label>
    </define-functional-event>
    <define-functional-event name="Wind_1_5_m_s"><label>Wind 1.5 m/s</label>
    </define-functional-event>
    <define-functional-event name="I12-2"><label>&lt;Item&gt; "12" &amp; -- é</label>
    </define-functional-event>
    <define-sequence name="I29"><label>&lt;Item&gt; "29" &amp; -- é</label>
    </define-sequence>
    <define-sequence name="I30"><label>&lt;Item&gt; "30" &amp; -- é</label>
    </define-sequence>
    <define-sequence name="I31"><label>&lt;Item&gt; "31" &amp; -- é</label>
    </define-sequence>
    <initial-state><collect-formula><gate name="H2"/></collect-formula><fork functional-event="I20"><path state="works"><collect-formula><not><gate name="I20"/></not></collect-formula><fork functional-event="I12"><path state="works"><collect-formula><not><gate name="I12"/></not></collect-formula><fork functional-event="Wind_1_5_m_s"><path state="_"><sequence name="I30"/></path></fork></path><path state="fails"><collect-formula><gate name="I12"/></collect-formula><fork functional-event="I12-2"><path state="yes"><collect-formula><gate name="I12"/></collect-formula><sequence name="I31"/></path><path state="no"><collect-formula><not><gate name="I12"/></not></collect-formula><sequence name="I31"/></path></fork></path></fork></path><path state="fails"><collect-formula><gate name="I20"/></collect-formula><sequence name="I30"/></path></fork>
    </initial-state>
  </define-event-tree>
</opsa-mef>
