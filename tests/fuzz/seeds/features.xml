<opsa-mef>
  <define-initiating-event name="Leak" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Cooling"/>
    <define-functional-event name="Relief"/>
    <define-sequence name="Safe"/>
    <define-sequence name="Burst"/>
    <define-branch name="Late">
      <fork functional-event="Relief">
        <path state="works">
          <collect-formula><not><basic-event name="Valve"/></not></collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <set-house-event name="Winter"><constant value="true"/></set-house-event>
          <collect-formula><basic-event name="Valve"/></collect-formula>
          <sequence name="Burst"/>
        </path>
      </fork>
    </define-branch>
    <initial-state>
      <fork functional-event="Cooling">
        <path state="works">
          <collect-formula><not><gate name="NoCooling"/></not></collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoCooling"/></collect-formula>
          <branch name="Late"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Plant">
    <define-gate name="NoCooling">
      <or>
        <atleast min="2">
          <basic-event name="A"/><basic-event name="B"/><basic-event name="C"/>
        </atleast>
        <and><house-event name="Winter"/><basic-event name="Ice"/></and>
        <cardinality min="1" max="2">
          <basic-event name="Wear"/><basic-event name="Tested"/><basic-event name="Repaired"/>
        </cardinality>
      </or>
    </define-gate>
    <define-CCF-group name="Pumps" model="MGL">
      <members><basic-event name="A"/><basic-event name="B"/><basic-event name="C"/></members>
      <distribution><float value="0.01"/></distribution>
      <factors>
        <factor level="2"><float value="0.1"/></factor>
        <factor level="3"><float value="0.3"/></factor>
      </factors>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="Winter"><constant value="false"/></define-house-event>
    <define-parameter name="Rate" unit="hours-1">
      <lognormal-deviate><float value="1e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="Valve">
      <exponential><parameter name="Rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Ice">
      <mul>
        <beta-deviate><float value="2"/><float value="30"/></beta-deviate>
        <div><int value="1"/><pow><float value="2"/><float value="3"/></pow></div>
        <uniform-deviate><float value="0.1"/><float value="0.4"/></uniform-deviate>
        <gamma-deviate><float value="2"/><float value="0.1"/></gamma-deviate>
      </mul>
    </define-basic-event>
    <define-basic-event name="Wear">
      <Weibull><float value="9000"/><float value="2"/><float value="0"/><float value="100"/></Weibull>
    </define-basic-event>
    <define-basic-event name="Tested">
      <periodic-test><float value="1e-5"/><float value="720"/><float value="100"/><float value="5000"/></periodic-test>
    </define-basic-event>
    <define-basic-event name="Repaired">
      <GLM><float value="0.01"/><parameter name="Rate"/><float value="0.1"/><float value="100"/></GLM>
    </define-basic-event>
  </model-data>
</opsa-mef>
